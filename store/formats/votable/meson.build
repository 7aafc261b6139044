formats_libs += static_library('votable',
  'votable_reader.cpp', 'votable_rows.cpp', 'votable_writer.cpp', 'xml.cpp', 'xml_parser.cpp',
  dependencies: formats_needs,
  override_options: store_options,
)
