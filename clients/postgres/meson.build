# It is no feature option, since a build with -Dauto_features=enabled may lack these headers.
pg_config = find_program(get_option('pg_config'), required: false)
pg = {}
foreach item : ['version', 'includedir-server', 'pkglibdir', 'sharedir']
  answer = pg_config.found() ? run_command(pg_config, '--' + item, check: false).stdout() : ''
  pg += {item: answer.strip()}
endforeach
# pg_config also comes with the client alone, and Debian's may then answer nothing. A compiler's
# check for the headers would be remembered after they had been installed.
has_headers = import('fs').is_file(pg['includedir-server'] / 'postgres.h')
has_server = has_headers and pg['version'].split()[1].version_compare('>=15')
if not has_server or meson.is_cross_build() or cpp.sizeof('void *') != 8
  needs = 'The PostgreSQL extension needs the headers of a native 64-bit server, 15 or later'
  assert(get_option('pg_config') == 'pg_config', needs)
  message(needs + ', and is left out.')
  subdir_done()
endif

# The server looks only in its own folders. Under another prefix, these are to be linked from there.
pg_module_dir = get_option('libdir') / 'starcat/postgresql'
pg_extension_dir = get_option('datadir') / 'starcat/postgresql'
if get_option('prefix') in ['/usr', '/usr/local']
  pg_module_dir = pg['pkglibdir']
  pg_extension_dir = pg['sharedir'] / 'extension'
endif

shared_module('starcat',
  'attach.cpp', 'extension.cpp', 'functions.cpp', 'generations.cpp', 'look_ahead.cpp', 'pins.cpp',
  'planner.cpp', 'scan.cpp', 'server.cpp', 'source.cpp', 'terms.cpp', 'values.cpp',
  name_prefix: '',
  cpp_args: '-isystem' + pg['includedir-server'],
  dependencies: [sql_common_dep, service_dep],
  # The server loads a module's symbols among everyone's.
  link_args: '-Wl,--exclude-libs,ALL',
  install: true,
  install_dir: pg_module_dir,
)
install_data('starcat.control', 'starcat--1.sql', install_dir: pg_extension_dir)
