unit_tests += {'service': {
  'sources': files('service_test.cpp'),
  'dependencies': [service_dep, test_sky_dep],
}}
