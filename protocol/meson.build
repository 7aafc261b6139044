zmq_dep = dependency('libzmq')

protocol_dep = declare_dependency(include_directories: root_include,
  dependencies: [fmt_dep, sky_dep, table_dep, zmq_dep],
)
