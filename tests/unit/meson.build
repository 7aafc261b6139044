# One program for each folder. Its meson.build adds a name and a list of sources and dependencies.
doctest_dep = declare_dependency(
  include_directories: root_include,
  compile_args: '-DDOCTEST_CONFIG_SUPER_FAST_ASSERTS',
  dependencies: dependency('doctest'),
)
doctest_main = static_library('doctest_main', 'main.cpp', dependencies: doctest_dep,
  override_options: quick_to_compile,
)

unit_tests = {}
foreach folder : ['sky', 'table', 'formats', 'catalog', 'ingest', 'protocol', 'config', 'guide',
                  'service', 'follow', 'server']
  subdir(folder)
endforeach

programs = []
foreach name, parts : unit_tests
  program = executable('test_' + name, parts['sources'],
    dependencies: [doctest_dep, parts['dependencies']],
    link_with: doctest_main,
    override_options: quick_to_compile,
  )
  test(name, program, suite: 'unit', timeout: 600)
  programs += program
endforeach
alias_target('unit_tests', programs)
