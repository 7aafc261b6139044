ingest_libs += static_library('columns',
  'cells.cpp', 'frame_words.cpp', 'names.cpp', 'type_survey.cpp', 'units.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
