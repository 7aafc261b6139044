cli_libs += static_library('options',
  'input.cpp', 'query.cpp', 'responder.cpp', 'store_location.cpp',
  dependencies: cli_needs,
  override_options: quick_to_compile,
)
