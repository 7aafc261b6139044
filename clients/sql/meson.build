# 3.38 is the first to hand a virtual table the whole of an IN list.
sqlite_dep = dependency('sqlite3', version: '>=3.38', required: get_option('sql'))
if not sqlite_dep.found()
  sql_dep = sqlite_dep
  subdir_done()
endif
sqlite_headers = sqlite_dep.partial_dependency(compile_args: true, includes: true)

sql_lib = static_library('sql',
  'binding.cpp', 'catalog_table.cpp', 'helpers.cpp', 'nearest.cpp', 'numeric_ids.cpp',
  'restriction.cpp', 'result.cpp', 'row_cache.cpp', 'row_stream.cpp', 'search_functions.cpp',
  'session.cpp', 'virtual_table.cpp',
  dependencies: [protocol_dep, sqlite_headers],
)

# Only this calls SQLite directly, and the extension leaves it out: that must use the SQLite of
# whichever program loads it.
database_lib = static_library('database', 'database.cpp',
  link_with: sql_lib,
  dependencies: [protocol_dep, sqlite_dep],
)
sql_dep = declare_dependency(link_with: database_lib, dependencies: [protocol_dep, sqlite_dep])

shared_module('starcat', 'extension.cpp',
  name_prefix: '',
  link_with: sql_lib,
  dependencies: [protocol_dep, service_dep, sqlite_headers],
  gnu_symbol_visibility: 'hidden',
  # It stays loaded because threads of its own may outlive a connection.
  link_args: ['-Wl,--exclude-libs,ALL', '-Wl,-z,nodelete'],
  install: true,
  install_dir: get_option('libdir') / 'starcat/sql',
)
