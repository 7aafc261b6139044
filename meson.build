project('starcat', 'cpp', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['cpp_std=c++20', 'c_std=c11', 'warning_level=2', 'optimization=2', 'debug=false'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  '-DSTARCAT_VERSION="@0@"'.format(meson.project_version()),
  '-Wno-missing-field-initializers',  # designated initializers name only what matters
  '-fno-math-errno',
  '-fno-semantic-interposition',
  language: 'cpp',
)
root_include = include_directories('.')

# An unoptimised store makes tests on real catalogues crawl, so a plain debug build spares it.
store_options = []
if get_option('optimization') == '0' and get_option('b_sanitize') == 'none'
  store_options = ['optimization=2']
endif

fmt_dep = dependency('fmt')
threads_dep = dependency('threads')

subdir('store/sky')
subdir('store/table')
subdir('store/table/formats')
subdir('store/index')
subdir('store/catalog')
subdir('store/ingest/writer')
subdir('store/ingest')
subdir('protocol')
subdir('config')
subdir('daemon/guide')
subdir('daemon/service')
subdir('plugins')
subdir('daemon/follow')
subdir('daemon/server')
subdir('daemon')
subdir('clients/sql')
subdir('clients/cli')
subdir('clients/python')
subdir('systemd')
if get_option('tests')
  subdir('tests/unit')
  subdir('tests/e2e')
  subdir('tests/bench')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
