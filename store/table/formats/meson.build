formats_libraries = [
  table_dep,
  sky_dep,
  dependency('cfitsio'),
  dependency('expat'),
  dependency('yaml-cpp'),
  dependency('zlib'),
]
formats_lib = static_library('formats',
  # Bytes, text and values
  'source.cpp', 'encoding.cpp', 'text.cpp', 'spelling.cpp', 'number.cpp', 'cells.cpp',
  'xml.cpp', 'xml_parser.cpp',
  # Readers
  'reader.cpp', 'header.cpp', 'text_table.cpp', 'plain_rows.cpp', 'binary_table.cpp',
  'dialect.cpp', 'ruled.cpp', 'sniff.cpp',
  'delimited_reader.cpp', 'ecsv_reader.cpp', 'ipac_reader.cpp', 'cds_reader.cpp',
  'starlist_reader.cpp', 'fits_unit.cpp', 'fits_table.cpp', 'fits_reader.cpp',
  'votable_rows.cpp', 'votable_reader.cpp',
  # Writers
  'writer.cpp', 'aligned_writer.cpp', 'delimited_writer.cpp', 'json_writer.cpp', 'ecsv_writer.cpp',
  'votable_writer.cpp', 'fits_writer.cpp', 'ds9_writer.cpp',
  dependencies: formats_libraries,
  override_options: store_options,
)
formats_dep = declare_dependency(link_with: formats_lib, dependencies: formats_libraries)
