catalog_needs = [
  index_dep, table_dep, threads_dep, dependency('libxxhash'), dependency('libzstd'),
]
catalog_libs = []
catalog_libs += static_library('catalog',
  'catalog.cpp', 'change.cpp', 'coverage.cpp', 'file.cpp', 'mounts.cpp', 'placement.cpp',
  'schema.cpp', 'verify_and_move.cpp',
  dependencies: catalog_needs,
  override_options: store_options,
)
catalog_libs += static_library('manifest', 'manifest.cpp',
  dependencies: [catalog_needs, dependency('nlohmann_json')],
  override_options: quick_to_compile,
)
subdir('parts')
catalog_dep = declare_dependency(link_with: catalog_libs, dependencies: catalog_needs)
