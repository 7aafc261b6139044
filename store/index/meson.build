index_needs = [sky_dep, dependency('libhwy')]
index_lib = static_library('index',
  'builder.cpp', 'candidates.cpp', 'cover.cpp', 'index.cpp', 'many_stars.cpp', 'vector_targets.cpp',
  dependencies: index_needs,
  # So that the loops of many_stars.cpp become vector code.
  cpp_args: cpp.get_supported_arguments('-fno-trapping-math', '-fvect-cost-model=dynamic'),
  # Highway includes a file again for each instruction set, so each must stand alone.
  override_options: store_options + ['unity=off'],
)
index_dep = declare_dependency(link_with: index_lib, dependencies: index_needs)
