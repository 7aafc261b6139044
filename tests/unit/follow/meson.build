unit_tests += {'follow': {
  'sources': files('follower_test.cpp', 'indi_mount_test.cpp', 'mount_model_test.cpp',
    '../../../plugins/indi/mount.cpp'),
  'dependencies': [follow_dep],
}}
