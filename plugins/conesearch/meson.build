if get_option('conesearch').require(http_dep.found(), error_message: 'it needs cpp-httplib').allowed()
  shared_module('conesearch', 'conesearch.cpp', 'search.cpp',
    dependencies: http_dep,
    kwargs: plugin_options,
  )
endif
