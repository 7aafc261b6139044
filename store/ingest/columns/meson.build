ingest_libs += static_library('columns',
  'cells.cpp', 'names.cpp', 'type_survey.cpp', 'units.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
