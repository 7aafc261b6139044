# Off the PATH, so that it cannot shadow the real Guide Star Catalog's command.
if get_option('gsc').allowed()
  executable('gsc', 'gsc.cpp',
    dependencies: kit_dep,
    override_options: quick_to_compile,
    install: true,
    install_dir: get_option('libexecdir') / 'starcat/gsc',
  )
endif
