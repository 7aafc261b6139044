writer_needs = [catalog_dep]
writer_lib = static_library('writer',
  'catalog_writer.cpp', 'packed_row.cpp', 'partition.cpp', 'partitioner.cpp', 'parts_writer.cpp',
  'spill.cpp',
  dependencies: writer_needs,
  override_options: store_options,
)
writer_dep = declare_dependency(link_with: writer_lib, dependencies: writer_needs)
