catalog_needs = [
  index_dep, table_dep, threads_dep, dependency('libxxhash'), dependency('libzstd'),
  dependency('nlohmann_json'),
]
catalog_lib = static_library('catalog',
  'catalog.cpp', 'change.cpp', 'column_block.cpp', 'core_rows.cpp', 'crossmatch.cpp', 'file.cpp',
  'id_table.cpp', 'manifest.cpp', 'mapping.cpp', 'part_file.cpp', 'placement.cpp', 'scan.cpp',
  'schema.cpp', 'screen.cpp', 'search.cpp', 'upkeep.cpp', 'wide_columns.cpp',
  dependencies: catalog_needs,
  override_options: store_options,
)
catalog_dep = declare_dependency(link_with: catalog_lib, dependencies: catalog_needs)
