service_needs = [guide_dep]
service_lib = static_library('service',
  'answer_crossmatch.cpp', 'answer_guide.cpp', 'answer_resolve.cpp', 'answer_search.cpp',
  'guide_tables.cpp', 'kept_rankings.cpp', 'local_responder.cpp', 'moved_columns.cpp',
  'open_catalogs.cpp', 'pages.cpp', 'result_columns.cpp', 'service.cpp',
  dependencies: service_needs,
)
service_dep = declare_dependency(link_with: service_lib, dependencies: service_needs)
