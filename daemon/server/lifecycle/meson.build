server_libs += static_library('lifecycle',
  'bindings.cpp', 'check.cpp', 'lifecycle.cpp', 'mount_watch.cpp', 'rechecker.cpp', 'server.cpp',
  'systemd.cpp',
  dependencies: server_needs,
  override_options: quick_to_compile,
)
