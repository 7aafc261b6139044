web_libs += static_library('web_tap',
  'capabilities.cpp', 'job_xml.cpp', 'jobs.cpp', 'query.cpp', 'schema.cpp', 'tableset.cpp',
  'tap.cpp', 'uploads.cpp', 'uws.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
