unit_tests += {'guide': {
  'sources': files('brute_force.cpp', 'instrument_file_test.cpp', 'property_test.cpp', 'select_test.cpp'),
  'dependencies': [config_dep, guide_dep, writer_dep],
}}
