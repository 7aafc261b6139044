project('starcat', 'cpp', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: [
    'cpp_std=c++20', 'c_std=c11', 'warning_level=2', 'optimization=2', 'debug=false',
    # Each library is compiled as one unit. docs/building.md gives the reason.
    'unity=on', 'unity_size=32',
  ],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  '-DSTARCAT_VERSION="@0@"'.format(meson.project_version()),
  '-Wno-missing-field-initializers',  # designated initializers name only what matters
  '-fno-math-errno',
  '-fno-semantic-interposition',
  # With no fused multiply-adds, every CPU and vector width rounds alike. Pages rely on that.
  '-ffp-contract=off',
  language: 'cpp',
)
if get_option('b_sanitize') != 'none'
  add_project_arguments('-DSTARCAT_CHECK_INVARIANTS', '-D_GLIBCXX_ASSERTIONS', language: 'cpp')
endif
root_include = include_directories('.')

# An unoptimised store makes tests on real catalogues crawl, so a plain debug build spares it.
store_options = []
if get_option('optimization') == '0' and get_option('b_sanitize') == 'none'
  store_options = ['optimization=2']
endif

# For code that runs once for a command, a file or an event, and not for each star.
quick_to_compile = get_option('optimization') in ['2', '3'] ? ['optimization=1'] : []

fmt_dep = dependency('fmt')
threads_dep = dependency('threads')

subdir('store/work')
subdir('store/sky')
subdir('store/table')
subdir('store/formats')
subdir('store/index')
subdir('store/catalog')
subdir('store/search')
subdir('store/ingest')
subdir('protocol')
subdir('config')
subdir('daemon/guide')
subdir('daemon/service')
subdir('plugins')
subdir('daemon/follow')
subdir('daemon/log')
subdir('daemon/server')
subdir('daemon')
subdir('clients/chart')
subdir('clients/image')
subdir('clients/sql')
subdir('clients/fetch')
subdir('clients/postgres')
subdir('clients/cli')
subdir('clients/python')
subdir('clients/web')
subdir('systemd')
if get_option('tests')
  subdir('tests/unit')
  subdir('tests/e2e')
  subdir('tests/bench')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
