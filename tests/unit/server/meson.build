unit_tests += {'server': {
  'sources': files('accounting_test.cpp', 'workers_test.cpp'),
  'dependencies': [server_dep],
}}
