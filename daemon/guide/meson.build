guide_needs = [search_dep, protocol_dep]
guide_lib = static_library('guide',
  'angles.cpp', 'assign.cpp', 'candidates.cpp', 'field.cpp', 'reach.cpp', 'rejections.cpp',
  'rotator.cpp', 'rules.cpp', 'scene.cpp', 'select.cpp',
  dependencies: guide_needs,
)
guide_dep = declare_dependency(link_with: guide_lib, dependencies: guide_needs)
