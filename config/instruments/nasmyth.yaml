# A spectrograph at the right Nasmyth focus of a 10 m alt-azimuth telescope. Its offset guider rides
# the rotator, whose cables allow a turn and a half. It needs a site, from the config or the request.
name: nasmyth
mount: {type: altaz, focus: nasmyth_right}
rotator: {zero: 0, travel: [-270, 270]}
optics: {focal_length_mm: 15000}  # at the guider, behind its own lenses
probes:
  - name: guider
    camera: {pixels: [1024, 1024], pixel_um: 13, center_mm: [0, 29.3], angle: 90}
    margin: 8  # it flexes by 4 arcsec
    magnitude: {bright: 8, faint: 18}
    isolation: {radius: 5}
