formats_libs += static_library('fits',
  'fits_frame.cpp', 'fits_reader.cpp', 'fits_table.cpp', 'fits_unit.cpp', 'fits_writer.cpp',
  dependencies: formats_needs,
  override_options: store_options,
)
