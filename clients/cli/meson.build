subdir('chart')

starcat = executable('starcat',
  'arguments.cpp', 'command.cpp', 'completion.cpp', 'guide_report.cpp', 'help.cpp', 'input.cpp',
  'json.cpp', 'main.cpp', 'manual.cpp', 'messages.cpp', 'output.cpp', 'output_file.cpp',
  'parser.cpp', 'query.cpp', 'search_output.cpp', 'signals.cpp', 'site.cpp', 'source.cpp',
  'tables.cpp',
  'commands/drop.cpp', 'commands/get.cpp', 'commands/guide.cpp', 'commands/help.cpp',
  'commands/import.cpp', 'commands/keygen.cpp', 'commands/move.cpp', 'commands/nearest.cpp',
  'commands/reload.cpp', 'commands/shapes.cpp', 'commands/sql.cpp', 'commands/status.cpp',
  'commands/verify.cpp', 'commands/watch.cpp', 'commands/xmatch.cpp',
  cpp_args: sql_dep.found() ? ['-DSTARCAT_HAS_SQL'] : [],
  dependencies: [
    chart_dep, config_dep, formats_dep, ingest_dep, protocol_dep, service_dep, sql_dep,
    dependency('CLI11'), dependency('nlohmann_json'),
  ],
  install: true,
)

# The program describes itself, so these two cannot drift from its options.
if meson.can_run_host_binaries()
  custom_target('manual',
    command: [starcat, 'help', '--man'],
    output: 'starcat.1',
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
  custom_target('completion',
    command: [starcat, 'help', '--completion'],
    output: 'starcat.bash',
    capture: true,
    install: true,
    install_dir: get_option('datadir') / 'bash-completion/completions',
  )
endif
