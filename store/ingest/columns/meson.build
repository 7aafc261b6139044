ingest_libs += static_library('columns',
  'cells.cpp', 'lost_spellings.cpp', 'names.cpp', 'units.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
