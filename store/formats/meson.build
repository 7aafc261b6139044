formats_needs = [
  table_dep, sky_dep, dependency('expat'), dependency('yaml-cpp'), dependency('zlib'),
  dependency('minizip'), cpp.find_library('bz2', has_headers: 'bzlib.h'),
]
formats_libs = []
formats_libs += static_library('formats',
  'header.cpp', 'reader.cpp', 'writer.cpp',
  dependencies: formats_needs,
  override_options: store_options,
)
subdir('decoding')
subdir('text')
subdir('fits')
subdir('votable')
subdir('services')
subdir('xlsx')
subdir('native')
formats_dep = declare_dependency(link_with: formats_libs, dependencies: formats_needs)
