subdir('common')

# 3.38 is the first to hand a virtual table the whole of an IN list.
sqlite_dep = dependency('sqlite3', version: '>=3.38', required: get_option('sql'))
if not sqlite_dep.found()
  sql_dep = sqlite_dep
  subdir_done()
endif
sqlite_headers = sqlite_dep.partial_dependency(compile_args: true, includes: true)

sql_lib = static_library('sql',
  'binding.cpp', 'catalog_table.cpp', 'geometry/circles.cpp', 'geometry/values.cpp',
  'numeric_ids.cpp', 'scalar_functions.cpp', 'search_functions.cpp', 'session.cpp',
  'virtual_table.cpp',
  dependencies: [sql_common_dep, sqlite_headers],
)

subdir('database')

shared_module('starcat', 'extension.cpp',
  name_prefix: '',
  link_with: sql_lib,
  dependencies: [sql_common_dep, service_dep, sqlite_headers],
  gnu_symbol_visibility: 'hidden',
  # It stays loaded because threads of its own may outlive a connection.
  link_args: ['-Wl,--exclude-libs,ALL', '-Wl,-z,nodelete'],
  install: true,
  install_dir: get_option('libdir') / 'starcat/sql',
)
