configure_file(input: 'sources/built_in_sources.hpp.in', output: 'built_in_sources.hpp',
  configuration: {'SOURCES': import('fs').read('sources/sources.yaml')},
)
install_data('sources/sources.yaml', install_dir: get_option('datadir') / 'starcat')

fetch_needs = [config_dep, ingest_dep, threads_dep, dependency('dl'), dependency('libmd')]
curl_headers = dependency('libcurl', version: '>=7.87').partial_dependency(
  compile_args: true, includes: true,
)
fetch_lib = static_library('fetch',
  'crew.cpp', 'curl_library.cpp', 'fetch.cpp', 'files.cpp', 'link.cpp', 'piece.cpp', 'staging.cpp',
  'tap.cpp', 'tap_service.cpp',
  'sources/checksum.cpp', 'sources/file_list.cpp', 'sources/forecast.cpp', 'sources/source.cpp',
  dependencies: [fetch_needs, curl_headers, dependency('nlohmann_json')],
  override_options: quick_to_compile,
)
fetch_dep = declare_dependency(link_with: fetch_lib, dependencies: fetch_needs)
