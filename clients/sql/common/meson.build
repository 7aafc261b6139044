# What the SQLite and PostgreSQL extensions share. It knows neither of them.
sql_common_lib = static_library('sql_common',
  'catalog_reader.cpp', 'columns.cpp', 'daemon_options.cpp', 'helpers.cpp', 'names.cpp',
  'nearest.cpp', 'restriction.cpp', 'row_cache.cpp', 'row_stream.cpp', 'searches.cpp',
  'snapshot.cpp',
  dependencies: protocol_dep,
)
sql_common_dep = declare_dependency(link_with: sql_common_lib, dependencies: protocol_dep)
