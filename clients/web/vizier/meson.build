web_libs += static_library('web_vizier',
  'constraint.cpp', 'request.cpp', 'separated_writer.cpp', 'statement.cpp', 'target.cpp',
  'vizier.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
