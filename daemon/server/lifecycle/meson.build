server_libs += static_library('lifecycle',
  'bindings.cpp', 'lifecycle.cpp', 'server.cpp', 'systemd.cpp',
  dependencies: server_needs,
  override_options: quick_to_compile,
)
