cli_libs += static_library('options',
  'guiding.cpp', 'importing.cpp', 'input.cpp', 'match_epochs.cpp', 'position.cpp', 'query.cpp',
  'responder.cpp', 'store_location.cpp',
  dependencies: cli_needs,
  override_options: quick_to_compile,
)
