formats_libs += static_library('native',
  'astap_reader.cpp', 'record_reader.cpp', 'siril_reader.cpp', 'ucac4_reader.cpp',
  dependencies: formats_needs,
  override_options: store_options,
)
