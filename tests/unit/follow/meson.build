unit_tests += {'follow': {
  'sources': files('follower.cpp', 'indi_mount.cpp', '../../../plugins/indi/mount.cpp'),
  'dependencies': [follow_dep],
}}
