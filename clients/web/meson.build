if not get_option('web').require(http_dep.found() and sql_dep.found(),
                                 error_message: 'it needs cpp-httplib and SQLite').allowed()
  web_dep = dependency('', required: false)
  subdir_done()
endif

web_needs = [formats_dep, sql_dep]
web_libs = []
subdir('tables')
subdir('adql')
adql_dep = declare_dependency(link_with: web_libs, dependencies: web_needs)

web_needs += [http_dep, log_dep]
subdir('backend')
subdir('tap')
subdir('vizier')
subdir('api')
subdir('console')
web_dep = declare_dependency(link_with: web_libs, dependencies: web_needs)

executable('starcat-web', 'hosts.cpp', 'main.cpp', 'options.cpp', 'routes.cpp', 'scat.cpp',
  dependencies: web_dep,
  override_options: quick_to_compile,
  install: true,
)
