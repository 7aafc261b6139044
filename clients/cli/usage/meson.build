cli_libs += static_library('usage',
  'command.cpp', 'completion.cpp', 'help.cpp', 'manual.cpp', 'parser.cpp',
  dependencies: cli_needs,
  override_options: quick_to_compile,
)
