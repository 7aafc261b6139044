cli_libs += static_library('output',
  'guide_report.cpp', 'json.cpp', 'messages.cpp', 'output.cpp', 'output_file.cpp',
  'search_output.cpp', 'tables.cpp',
  dependencies: cli_needs,
  override_options: quick_to_compile,
)
