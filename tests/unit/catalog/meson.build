test_sky_lib = static_library('test_sky', 'test_sky.cpp', dependencies: writer_dep,
  override_options: quick_to_compile,
)
test_sky_dep = declare_dependency(link_with: test_sky_lib, dependencies: [search_dep, writer_dep])

unit_tests += {'catalog': {
  'sources': files('brute_force.cpp', 'damage_test.cpp', 'platform_test.cpp', 'search_test.cpp',
                   'storage_test.cpp'),
  'dependencies': [test_sky_dep],
}}
