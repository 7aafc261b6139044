table_lib = static_library('table',
  'column.cpp', 'condition.cpp', 'pieces.cpp', 'spelling.cpp', 'table.cpp', 'widening.cpp',
  include_directories: root_include,
  dependencies: fmt_dep,
  override_options: store_options,
)
table_dep = declare_dependency(
  link_with: table_lib,
  include_directories: root_include,
  dependencies: fmt_dep,
)
