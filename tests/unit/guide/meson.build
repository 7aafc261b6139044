unit_tests += {'guide': {
  'sources': files('brute_force.cpp', 'test_instrument_file.cpp', 'test_property.cpp', 'test_select.cpp'),
  'dependencies': [config_dep, guide_dep, writer_dep],
}}
