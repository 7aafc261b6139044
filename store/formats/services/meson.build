formats_libs += static_library('services',
  'horizons_reader.cpp', 'simbad_reader.cpp',
  dependencies: formats_needs,
  override_options: quick_to_compile,
)
