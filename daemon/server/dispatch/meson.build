server_libs += static_library('dispatch',
  'backlog.cpp', 'dispatcher.cpp', 'idle_priority.cpp', 'pages_ahead.cpp', 'statistics.cpp',
  'worker_pool.cpp',
  dependencies: server_needs,
)
