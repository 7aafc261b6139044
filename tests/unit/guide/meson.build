unit_tests += {'guide': {
  'sources': files(
    'brute_force.cpp', 'brute_shapes.cpp', 'geometry_test.cpp', 'instrument_file_test.cpp',
    'mount_test.cpp', 'property_test.cpp', 'random_cases.cpp', 'select_test.cpp',
  ),
  'dependencies': [config_dep, guide_dep, writer_dep],
}}
