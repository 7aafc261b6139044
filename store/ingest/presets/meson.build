ingest_libs += static_library('presets',
  'gaia.cpp', 'hipparcos.cpp', 'native.cpp', 'openngc.cpp', 'preset.cpp', 'twomass.cpp',
  'tycho2.cpp',
  dependencies: ingest_needs,
  override_options: store_options,
)
