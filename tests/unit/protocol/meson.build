unit_tests += {'protocol': {
  'sources': [files('client_test.cpp', 'codec_test.cpp', 'paging_test.cpp'), wire_header],
  'dependencies': [protocol_dep, threads_dep],
}}
