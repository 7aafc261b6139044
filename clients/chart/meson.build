chart_needs = [formats_dep, protocol_dep]
chart_lib = static_library('chart',
  'guide_chart.cpp', 'outlines.cpp', 'search_chart.cpp', 'sheet.cpp',
  dependencies: chart_needs,
  override_options: quick_to_compile,
)
chart_dep = declare_dependency(link_with: chart_lib, dependencies: chart_needs)
