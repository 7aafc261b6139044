web_libs += static_library('web_tables',
  'archive.cpp', 'gaia.cpp', 'published.cpp', 'tycho2.cpp', 'twomass.cpp', 'ucac4.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
