fuzz_targets = {
  'config': [config_dep],
  'read_fits': [formats_dep],
  'read_native': [ingest_dep],
  'read_text': [formats_dep],
  'read_votable': [formats_dep],
  'read_workbook': [formats_dep],
  'request': [service_dep, protocol_dep, writer_dep],
  'sources': [fetch_dep],
  'store': [search_dep, writer_dep],
  'targets': [ingest_dep],
}
if web_dep.found()
  fuzz_targets += {'adql': [adql_dep]}
endif
fuzzers = []
foreach name, needs : fuzz_targets
  fuzzers += executable('fuzz_' + name, name + '.cpp',
    dependencies: needs,
    link_args: '-fsanitize=fuzzer',
    build_by_default: false,
  )
endforeach
alias_target('fuzzers', fuzzers)
