service_needs = [catalog_dep, guide_dep, protocol_dep]
service_lib = static_library('service',
  'answer_crossmatch.cpp', 'answer_guide.cpp', 'answer_search.cpp', 'local_responder.cpp',
  'result.cpp', 'service.cpp', 'shelf.cpp', 'weight.cpp',
  dependencies: service_needs,
)
service_dep = declare_dependency(link_with: service_lib, dependencies: service_needs)
