sky_needs = [work_dep, dependency('erfa')]
sky_lib = static_library('sky',
  'epoch.cpp', 'frame.cpp', 'healpix.cpp', 'motion.cpp', 'notation.cpp', 'outline.cpp',
  'polygon.cpp', 'position.cpp', 'region.cpp', 'source_frame.cpp',
  'local/ephemeris.cpp', 'local/local_sky.cpp', 'local/site.cpp', 'local/time.cpp',
  include_directories: root_include,
  dependencies: sky_needs,
  override_options: store_options,
)
sky_dep = declare_dependency(
  link_with: sky_lib,
  include_directories: root_include,
  dependencies: sky_needs,
)
