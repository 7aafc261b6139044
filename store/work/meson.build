work_lib = static_library('work', 'budget.cpp',
  include_directories: root_include,
  dependencies: fmt_dep,
  override_options: store_options,
)
work_dep = declare_dependency(
  link_with: work_lib,
  include_directories: root_include,
  dependencies: fmt_dep,
)
