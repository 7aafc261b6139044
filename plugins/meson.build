plugin_dir = get_option('libdir') / 'starcat/plugins'

install_headers('include/starcat/plugin.h', subdir: 'starcat')
import('pkgconfig').generate(
  name: 'starcat-plugin',
  description: 'The interface for plugins of starcatd',
  variables: {'plugindir': '${prefix}' / plugin_dir},
)

# A plugin exports its entry symbol alone, and not our libraries that are linked into it.
plugin_options = {
  'name_prefix': '',
  'gnu_symbol_visibility': 'hidden',
  'link_args': ['-Wl,--exclude-libs,ALL'],
  'override_options': quick_to_compile,
  'install': true,
  'install_dir': plugin_dir,
}

subdir('kit')
subdir('http')
subdir('alpaca')
subdir('conesearch')
subdir('gsc')
subdir('indi')
subdir('indi_starcat')
