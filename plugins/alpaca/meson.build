httplib_dep = dependency('cpp-httplib', required: get_option('alpaca'), include_type: 'system')
json_dep = dependency('nlohmann_json', required: get_option('alpaca'))
if httplib_dep.found() and json_dep.found()
  shared_module('alpaca', 'alpaca.cpp', 'devices.cpp', 'discovery.cpp', 'goto.cpp', 'telescope.cpp',
    dependencies: [kit_dep, httplib_dep, json_dep],
    kwargs: plugin_options,
  )
endif
