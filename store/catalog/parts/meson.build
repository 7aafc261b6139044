catalog_libs += static_library('parts',
  'column_block.cpp', 'core_rows.cpp', 'id_table.cpp', 'mapping.cpp', 'page_cache.cpp',
  'part_file.cpp', 'wide_columns.cpp',
  dependencies: catalog_needs,
  override_options: store_options,
)
