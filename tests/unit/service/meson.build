unit_tests += {'service': {
  'sources': files('budget_test.cpp', 'huge_test.cpp', 'service_test.cpp'),
  'dependencies': [service_dep, test_sky_dep],
}}
