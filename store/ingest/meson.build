ingest_needs = [sky_dep, table_dep, formats_dep, catalog_dep, writer_dep, threads_dep]
ingest_lib = static_library('ingest',
  'cells.cpp', 'conversion.cpp', 'import.cpp', 'input.cpp', 'located_table.cpp', 'names.cpp',
  'plan.cpp', 'position_reader.cpp', 'schema_builder.cpp', 'sieve.cpp', 'spellings.cpp',
  'targets.cpp', 'units.cpp',
  'presets/gaia.cpp', 'presets/hipparcos.cpp', 'presets/preset.cpp', 'presets/twomass.cpp',
  'presets/tycho2.cpp',
  'roles/astrometry.cpp', 'roles/coordinate_name.cpp', 'roles/identity.cpp',
  'roles/position_columns.cpp', 'roles/position_look.cpp', 'roles/split_columns.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
ingest_dep = declare_dependency(link_with: ingest_lib, dependencies: ingest_needs)
