unit_tests += {'formats': {
  'sources': files('delimited_test.cpp', 'described_test.cpp', 'binary_test.cpp', 'writer_test.cpp'),
  'dependencies': [formats_dep],
}}
