# libindi.pc names no library.
indi_dep = dependency('libindi', version: '>=1.9.9', required: get_option('indi'),
  include_type: 'system',
)
if indi_dep.found()
  indi_mount_lib = static_library('indi_mount', 'mount.cpp',
    dependencies: sky_dep,
    override_options: quick_to_compile,
  )
  shared_module('indi', 'indi.cpp', 'lifeline.cpp',
    link_with: indi_mount_lib,
    dependencies: [kit_dep, indi_dep, cpp.find_library('indiclient')],
    kwargs: plugin_options,
  )
endif
