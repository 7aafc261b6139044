chart_needs = [formats_dep, protocol_dep]
chart_lib = static_library('chart', 'guide_chart.cpp', 'search_chart.cpp', 'sheet.cpp',
  include_directories: root_include,
  dependencies: chart_needs,
)
chart_dep = declare_dependency(link_with: chart_lib, dependencies: chart_needs)
