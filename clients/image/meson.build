image_needs = [formats_dep, protocol_dep, dependency('wcslib', include_type: 'system')]
image_lib = static_library('image',
  'exposure_date.cpp', 'field.cpp', 'headers.cpp', 'ldac.cpp', 'pixel_map.cpp', 'wcs_cards.cpp',
  dependencies: image_needs,
  override_options: quick_to_compile,
)
image_dep = declare_dependency(link_with: image_lib, dependencies: image_needs)
