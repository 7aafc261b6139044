search_needs = [catalog_dep]
search_lib = static_library('search',
  'compiled_filter.cpp', 'crossmatch.cpp', 'found.cpp', 'name_index.cpp', 'nearest.cpp',
  'ranking.cpp', 'scan.cpp', 'search.cpp',
  dependencies: search_needs,
  override_options: store_options,
)
search_dep = declare_dependency(link_with: search_lib, dependencies: search_needs)
