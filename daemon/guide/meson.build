subdir('geometry')
subdir('observing')

guide_needs = [config_dep, observing_dep, search_dep]
guide_lib = static_library('guide',
  'assign.cpp', 'bands.cpp', 'candidates.cpp', 'notes.cpp', 'reach.cpp', 'rejections.cpp',
  'rules.cpp', 'scene.cpp', 'select.cpp', 'survey.cpp', 'turn.cpp',
  dependencies: guide_needs,
)
guide_dep = declare_dependency(link_with: guide_lib, dependencies: guide_needs)
