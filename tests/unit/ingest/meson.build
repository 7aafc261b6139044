unit_tests += {'ingest': {
  'sources': files('import_test.cpp', 'presets_test.cpp', 'targets_test.cpp'),
  'dependencies': [ingest_dep, search_dep],
}}
