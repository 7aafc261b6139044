unit_tests += {'server': {
  'sources': files('test_accounting.cpp', 'test_workers.cpp'),
  'dependencies': [server_dep],
}}
