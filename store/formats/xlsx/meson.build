formats_libs += static_library('xlsx',
  'archive.cpp', 'cell_format.cpp', 'sheet.cpp', 'workbook_reader.cpp',
  dependencies: formats_needs,
  override_options: quick_to_compile,
)
