ingest_libs += static_library('roles',
  'astrometry.cpp', 'coordinate_name.cpp', 'identity.cpp', 'position_columns.cpp',
  'position_look.cpp', 'split_columns.cpp',
  dependencies: ingest_needs,
  override_options: quick_to_compile,
)
