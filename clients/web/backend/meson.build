web_libs += static_library('web_backend',
  'answer.cpp', 'backend.cpp', 'failure.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
