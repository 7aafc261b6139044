zmq_dep = dependency('libzmq')
flatc = find_program('flatc')
schema = files('starcat.fbs')

# The generated header asserts the library's exact version, so it cannot be kept in the source.
wire_header = custom_target('wire_header',
  input: schema,
  output: 'starcat_generated.h',
  command: [flatc, '--cpp', '--scoped-enums', '-o', '@OUTDIR@', '@INPUT@'],
)

protocol_needs = [fmt_dep, sky_dep, table_dep, zmq_dep]
protocol_lib = static_library('protocol',
  'client.cpp', 'connect.cpp', 'decode.cpp', 'encode.cpp', 'instrument.cpp', 'keys.cpp',
  'paging.cpp', wire_header,
  include_directories: root_include,
  dependencies: [
    protocol_needs,
    dependency('cppzmq'),
    dependency('flatbuffers').partial_dependency(compile_args: true, includes: true),
  ],
)
protocol_dep = declare_dependency(
  link_with: protocol_lib,
  include_directories: root_include,
  dependencies: protocol_needs,
)
