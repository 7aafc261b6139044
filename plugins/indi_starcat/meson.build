if indi_dep.found()
  executable('indi_starcat',
    'advice.cpp', 'adviser.cpp', 'display.cpp', 'driver.cpp', 'guide_camera.cpp', 'menu.cpp',
    'options.cpp', 'solves.cpp',
    link_with: indi_mount_lib,
    dependencies: [kit_dep, indi_dep, cpp.find_library('indidriver')],
    override_options: quick_to_compile,
    install: true,
  )
  install_data('indi_starcat.xml', install_dir: get_option('datadir') / 'indi')
  install_man('indi_starcat.1')
endif
