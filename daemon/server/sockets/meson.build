server_libs += static_library('sockets',
  'bound_socket.cpp', 'gatekeeper.cpp', 'listener.cpp', 'publisher.cpp', 'socket_file.cpp',
  'socket_thread.cpp', 'time_slice.cpp',
  dependencies: server_needs,
)
