unit_tests += {'table': {'sources': files('table_test.cpp'), 'dependencies': [table_dep]}}
