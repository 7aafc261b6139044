web_libs += static_library('adql',
  'functions.cpp', 'geometry.cpp', 'lexer.cpp', 'parser.cpp', 'queries.cpp', 'relations.cpp',
  'run.cpp', 'spelling.cpp', 'values.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
