# What starcat-web shares with the command line. It knows nothing of the terminal.
cli_shared_needs = [ingest_dep, protocol_dep, dependency('nlohmann_json')]
cli_shared_lib = static_library('cli_shared',
  'arguments.cpp', 'guide_report.cpp', 'json.cpp', 'requests.cpp', 'schedule.cpp', 'tables.cpp',
  'target_list.cpp',
  dependencies: cli_shared_needs,
  override_options: quick_to_compile,
)
cli_shared_dep = declare_dependency(link_with: cli_shared_lib, dependencies: cli_shared_needs)
