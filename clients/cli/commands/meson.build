cli_libs += static_library('commands',
  'drop.cpp', 'fetch.cpp', 'field.cpp', 'get.cpp', 'guide.cpp', 'help.cpp', 'import.cpp',
  'keygen.cpp', 'move.cpp', 'nearest.cpp', 'reload.cpp', 'shapes.cpp', 'sql.cpp', 'status.cpp',
  'verify.cpp', 'watch.cpp', 'xmatch.cpp',
  dependencies: cli_needs,
  override_options: quick_to_compile,
)
