if indi_dep.found()
  executable('indi_starcat', 'advice.cpp', 'display.cpp', 'driver.cpp',
    link_with: indi_mount_lib,
    dependencies: [protocol_dep, indi_dep, cpp.find_library('indidriver')],
    override_options: quick_to_compile,
    install: true,
  )
  install_data('indi_starcat.xml', install_dir: get_option('datadir') / 'indi')
endif
