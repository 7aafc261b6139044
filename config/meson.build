config_lib = static_library('config',
  'config.cpp', 'endpoint.cpp', 'yaml.cpp', 'yaml_parser.cpp',
  dependencies: [catalog_dep, dependency('yaml-cpp')],
)
config_dep = declare_dependency(link_with: config_lib, dependencies: catalog_dep)
