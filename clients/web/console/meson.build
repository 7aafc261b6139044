page_files = ''
foreach name : [
  'address.js', 'api.js', 'chart.js', 'dom.js', 'field.js', 'follow.js', 'gestures.js', 'health.js',
  'icon.svg', 'index.html', 'main.js', 'plan.js', 'ring.js', 'setup.js', 'star.js', 'style.css',
  'targets.js', 'words.js',
]
  page_files += '{"/' + name + '", R"page(' + import('fs').read('page' / name) + ')page"},\n'
endforeach
configure_file(input: 'page_files.hpp.in', output: 'page_files.hpp',
  configuration: {'FILES': page_files},
)

web_libs += static_library('web_console', 'console.cpp',
  dependencies: web_needs,
  override_options: quick_to_compile,
)
