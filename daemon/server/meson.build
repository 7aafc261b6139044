server_needs = [log_dep, service_dep, follow_dep, dependency('libsystemd')]
server_libs = []
server_libs += static_library('server',
  'access.cpp', 'state.cpp',
  dependencies: server_needs,
  override_options: quick_to_compile,
)
subdir('sockets')
subdir('dispatch')
subdir('lifecycle')
server_dep = declare_dependency(link_with: server_libs, dependencies: server_needs)
