install_data('four-probe.yaml', 'guide-scope.yaml', 'large-probe.yaml', 'oag.yaml',
  install_dir: get_option('sysconfdir') / 'starcat' / 'instruments',
)
