subdir('writer')

ingest_needs = [formats_dep, writer_dep]
ingest_libs = []
ingest_libs += static_library('ingest',
  'conversion.cpp', 'import.cpp', 'input.cpp', 'kept_rows.cpp', 'located_table.cpp',
  'named_targets.cpp', 'prepare.cpp', 'schema_builder.cpp', 'sift.cpp', 'targets.cpp',
  'rows/fill_values.cpp', 'rows/motion_reader.cpp', 'rows/position_reader.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
subdir('columns')
subdir('presets')
subdir('roles')
ingest_dep = declare_dependency(link_with: ingest_libs, dependencies: ingest_needs)
