unit_tests += {'sky': {
  'sources': files('frame_test.cpp', 'local_test.cpp', 'notation_test.cpp', 'position_test.cpp'),
  'dependencies': [sky_dep],
}}
