unit_tests += {'ingest': {
  'sources': files('batches_test.cpp', 'import_test.cpp', 'presets_test.cpp', 'targets_test.cpp'),
  'dependencies': [ingest_dep, search_dep],
}}
