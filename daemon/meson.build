starcatd = executable('starcatd', 'main.cpp', dependencies: server_dep, install: true,
  override_options: quick_to_compile,
)
