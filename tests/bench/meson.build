# Built on request, by `./run bench`.
bench_programs = {
  'make_sky': [sky_dep],
  'engine': [search_dep, formats_dep],
  'latency': [service_dep, protocol_dep],
  'paper': [protocol_dep],
}
foreach name, needs : bench_programs
  executable(name, name + '.cpp', dependencies: needs, build_by_default: false)
endforeach
