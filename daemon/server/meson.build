server_needs = [config_dep, service_dep, follow_dep, protocol_dep, threads_dep,
                dependency('spdlog'), dependency('libsystemd')]
server_lib = static_library('server',
  'access.cpp', 'backlog.cpp', 'bindings.cpp', 'bound_socket.cpp', 'dispatcher.cpp',
  'gatekeeper.cpp', 'idle_priority.cpp', 'lifecycle.cpp', 'listener.cpp', 'log.cpp', 'server.cpp',
  'socket_file.cpp', 'socket_thread.cpp', 'state.cpp', 'statistics.cpp', 'systemd.cpp',
  'worker_pool.cpp',
  dependencies: server_needs,
)
server_dep = declare_dependency(link_with: server_lib, dependencies: server_needs)
