geometry_lib = static_library('geometry',
  'angles.cpp', 'boundary.cpp', 'chip.cpp', 'field.cpp', 'shadow.cpp',
  dependencies: protocol_dep,
)
geometry_dep = declare_dependency(link_with: geometry_lib, dependencies: protocol_dep)
