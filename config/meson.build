config_lib = static_library('config',
  'config.cpp', 'endpoint.cpp', 'instrument_file.cpp', 'instrument_list.cpp', 'shape_keys.cpp',
  'telescope_keys.cpp', 'yaml.cpp', 'yaml_parser.cpp',
  dependencies: [catalog_dep, protocol_dep, dependency('yaml-cpp')],
  override_options: quick_to_compile,
)
config_dep = declare_dependency(link_with: config_lib, dependencies: [catalog_dep, protocol_dep])

subdir('instruments')
meson.add_install_script('install-config.sh', files('starcat.yaml'),
  get_option('prefix') / get_option('sysconfdir') / 'starcat' / 'starcat.yaml',
)
