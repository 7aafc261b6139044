formats_libs += static_library('text',
  'aligned_columns.cpp', 'aligned_writer.cpp', 'cds_reader.cpp', 'delimited_reader.cpp', 'delimited_writer.cpp',
  'dialect.cpp', 'ds9_writer.cpp', 'ecsv_reader.cpp', 'ecsv_writer.cpp', 'ipac_reader.cpp',
  'json_writer.cpp', 'plain_rows.cpp', 'ruled.cpp', 'sniff.cpp', 'starlist_reader.cpp',
  'text_table.cpp',
  dependencies: formats_needs,
  override_options: store_options,
)
