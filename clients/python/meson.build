# The package has nothing to build. This link lets PYTHONPATH=build/clients/python find it.
custom_target('package',
  output: 'package',
  command: ['sh', '-c', 'ln -sfn "$0" "$1/starcat" && touch "$1/package"',
            meson.current_source_dir() / 'starcat', meson.current_build_dir()],
  build_by_default: true,
)
