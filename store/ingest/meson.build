subdir('writer')

ingest_needs = [formats_dep, writer_dep]
ingest_libs = []
ingest_libs += static_library('ingest',
  'conversion.cpp', 'fill_values.cpp', 'import.cpp', 'input.cpp', 'kept_rows.cpp',
  'located_table.cpp', 'motion_reader.cpp', 'position_reader.cpp', 'prepare.cpp',
  'schema_builder.cpp', 'targets.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
subdir('columns')
subdir('presets')
subdir('roles')
ingest_dep = declare_dependency(link_with: ingest_libs, dependencies: ingest_needs)
