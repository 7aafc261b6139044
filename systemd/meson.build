# systemd reads these under /usr/lib and /usr/local/lib, whatever the machine's libdir.
configure_file(input: 'starcat.service.in', output: 'starcat.service',
  configuration: {
    'bindir': get_option('prefix') / get_option('bindir'),
    'config': get_option('prefix') / get_option('sysconfdir') / 'starcat' / 'starcat.yaml',
  },
  install_dir: 'lib/systemd/system',
)
if web_dep.found()
  configure_file(input: 'starcat-web.service.in', output: 'starcat-web.service',
    configuration: {'bindir': get_option('prefix') / get_option('bindir')},
    install_dir: 'lib/systemd/system',
  )
  install_man('starcat-web.8')
endif
install_data('starcat.socket', install_dir: 'lib/systemd/system')
install_data('starcat.sysusers', rename: 'starcat.conf', install_dir: 'lib/sysusers.d')
install_data('starcat.tmpfiles', rename: 'starcat.conf', install_dir: 'lib/tmpfiles.d')
install_man('starcatd.8')
