unit_tests += {'config': {
  'sources': files('test_config.cpp', 'test_yaml.cpp'),
  'dependencies': [config_dep],
}}
