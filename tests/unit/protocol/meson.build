unit_tests += {'protocol': {
  'sources': [files('client_test.cpp', 'codec_test.cpp', 'paging_test.cpp'), wire_headers],
  'dependencies': [protocol_dep, threads_dep],
}}
