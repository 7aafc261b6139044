httplib_dep = dependency('cpp-httplib', required: get_option('conesearch'), include_type: 'system')
if httplib_dep.found()
  shared_module('conesearch', 'conesearch.cpp', 'search.cpp',
    dependencies: [kit_dep, formats_dep, httplib_dep],
    kwargs: plugin_options,
  )
endif
