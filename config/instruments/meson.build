install_data(
  'arm.yaml', 'four-probe.yaml', 'guide-scope.yaml', 'large-probe.yaml', 'nasmyth.yaml', 'oag.yaml',
  install_dir: get_option('sysconfdir') / 'starcat' / 'instruments',
)
