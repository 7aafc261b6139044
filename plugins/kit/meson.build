kit_lib = static_library('kit', 'host.cpp', 'mount_model.cpp', 'settings.cpp',
  dependencies: [protocol_dep, threads_dep],
  override_options: quick_to_compile,
)
kit_dep = declare_dependency(link_with: kit_lib, dependencies: [protocol_dep, threads_dep])
