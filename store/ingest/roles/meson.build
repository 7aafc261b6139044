ingest_libs += static_library('roles',
  'coordinate_name.cpp', 'epoch_source.cpp', 'identity.cpp', 'magnitude.cpp', 'motion_columns.cpp',
  'position_candidates.cpp', 'position_checks.cpp', 'position_columns.cpp', 'position_look.cpp',
  'split_columns.cpp', 'stated_frame.cpp',
  dependencies: ingest_needs,
  override_options: quick_to_compile,
)
