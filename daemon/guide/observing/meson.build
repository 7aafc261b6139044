observing_lib = static_library('observing',
  'exposure.cpp', 'moon.cpp', 'rotator.cpp', 'sky_notes.cpp',
  dependencies: geometry_dep,
)
observing_dep = declare_dependency(link_with: observing_lib, dependencies: geometry_dep)
