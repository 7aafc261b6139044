cli_libs += static_library('output',
  'messages.cpp', 'output.cpp', 'output_file.cpp', 'search_output.cpp',
  dependencies: cli_needs,
  override_options: quick_to_compile,
)
