# `ninja e2e` runs these against what has been built. They are not in `meson test`, which stays
# quick and needs no catalogue.
pytest = find_program('pytest-3', 'pytest', required: false)
if pytest.found()
  run_target('e2e',
    command: [pytest, meson.current_source_dir()],
    env: {'STARCAT_BUILD': meson.project_build_root()},
  )
endif
