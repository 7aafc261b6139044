# Only this calls SQLite directly, and the extension leaves it out: that must use the SQLite of
# whichever program loads it. SQLITE_CORE stops sqlite3ext.h from rerouting the calls.
database_lib = static_library('database', 'database.cpp', 'result.cpp',
  cpp_args: '-DSQLITE_CORE=1',
  link_with: sql_lib,
  dependencies: [sql_common_dep, sqlite_dep],
)
sql_dep = declare_dependency(link_with: database_lib, dependencies: [sql_common_dep, sqlite_dep])
