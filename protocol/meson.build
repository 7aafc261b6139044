zmq_dep = dependency('libzmq')
flatc = find_program('flatc')
schema = files('starcat.fbs')

# The generated header asserts the library's exact version, so it cannot be kept in the source.
wire_header = custom_target('wire_header',
  input: schema,
  output: 'starcat_generated.h',
  command: [flatc, '--cpp', '--scoped-enums', '-o', '@OUTDIR@', '@INPUT@'],
)

wire_fields = custom_target('wire_fields',
  input: ['generate_fields.py', schema],
  output: 'starcat_fields.h',
  command: [import('python').find_installation(), '@INPUT@'],
  capture: true,
)
wire_headers = [wire_header, wire_fields]

protocol_needs = [fmt_dep, sky_dep, table_dep, zmq_dep]
protocol_lib = static_library('protocol',
  'client.cpp', 'decode.cpp', 'encode.cpp', 'instrument.cpp', 'keys.cpp', 'link.cpp',
  'paging.cpp', 'telescope/mounting.cpp', 'telescope/optics.cpp', wire_headers,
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

# What other programs build against. It is static because its types are plain structs, which grow.
static_library('starcat-client',
  link_whole: [protocol_lib, sky_lib, table_lib, work_lib],
  install: true,
)
install_headers(
  'client.hpp', 'codec.hpp', 'event.hpp', 'guide.hpp', 'instrument.hpp', 'keys.hpp', 'message.hpp',
  'paging.hpp', 'search.hpp', 'socket.hpp', 'status.hpp',
  subdir: 'starcat/protocol',
)
install_headers('telescope/mounting.hpp', 'telescope/optics.hpp',
  subdir: 'starcat/protocol/telescope',
)
install_headers('../store/error.hpp', subdir: 'starcat/store')
foreach folder, names : {
  'sky': ['angle', 'epoch', 'frame', 'notation', 'position', 'shape'],
  'sky/local': ['site', 'time'],
  'table': ['column', 'condition', 'filter', 'pieces', 'table'],
}
  foreach name : names
    install_headers('../store' / folder / name + '.hpp', subdir: 'starcat/store' / folder)
  endforeach
endforeach
install_data(schema, install_dir: get_option('datadir') / 'starcat')
import('pkgconfig').generate(
  name: 'starcat-client',
  description: 'C++20 client of the starcat star-catalogue daemon',
  subdirs: 'starcat',
  libraries: ['-L${libdir}', '-lstarcat-client'],
  requires: ['erfa', 'fmt', 'libzmq'],
  variables: {'schema': '${prefix}' / get_option('datadir') / 'starcat/starcat.fbs'},
)
