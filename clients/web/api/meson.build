web_needs += [chart_dep, cli_shared_dep]
web_libs += static_library('web_api',
  'api.cpp', 'drawing.cpp', 'guiding.cpp', 'metrics.cpp', 'night.cpp', 'searches.cpp', 'views.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
install_data('alerts.yaml', install_dir: get_option('datadir') / 'starcat')
