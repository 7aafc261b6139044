log_needs = [config_dep, dependency('spdlog')]
log_lib = static_library('log', 'log.cpp', dependencies: log_needs, override_options: quick_to_compile)
log_dep = declare_dependency(link_with: log_lib, dependencies: log_needs)
