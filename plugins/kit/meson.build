kit_lib = static_library('kit', 'host.cpp', 'settings.cpp',
  dependencies: [protocol_dep, threads_dep],
)
kit_dep = declare_dependency(link_with: kit_lib, dependencies: [protocol_dep, threads_dep])
