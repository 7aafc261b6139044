formats_libs += static_library('decoding',
  'binary_table.cpp', 'byte_stream.cpp', 'cells.cpp', 'decompressor.cpp', 'encoding.cpp',
  'number.cpp', 'strings.cpp', 'text.cpp',
  dependencies: formats_needs,
  override_options: store_options,
)
