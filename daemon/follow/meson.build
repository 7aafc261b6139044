follow_needs = [kit_dep, config_dep, dependency('erfa'), dependency('spdlog'), dependency('dl')]
follow_lib = static_library('follow',
  'event_log.cpp', 'follower.cpp', 'plugin_file.cpp', 'plugin_host.cpp', 'plugin_instance.cpp',
  cpp_args: [
    '-DSTARCAT_PROGRAM_DIR="@0@"'.format(get_option('prefix') / get_option('bindir')),
    '-DSTARCAT_PLUGIN_DIR="@0@"'.format(get_option('prefix') / plugin_dir),
  ],
  dependencies: follow_needs,
  override_options: quick_to_compile,
)
follow_dep = declare_dependency(link_with: follow_lib, dependencies: follow_needs)
