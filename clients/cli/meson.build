subdir('shared')

cli_needs = [
  chart_dep, config_dep, fetch_dep, ingest_dep, service_dep, sql_dep, dependency('CLI11'),
  cli_shared_dep,
  image_dep,
  declare_dependency(compile_args: sql_dep.found() ? ['-DSTARCAT_HAS_SQL'] : []),
]
cli_libs = []
subdir('usage')
subdir('options')
subdir('output')
subdir('commands')

starcat = executable('starcat', 'main.cpp', 'signals.cpp',
  link_with: cli_libs,
  dependencies: cli_needs,
  override_options: quick_to_compile,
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
