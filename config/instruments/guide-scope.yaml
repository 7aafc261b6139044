# A guide scope, aligned with the telescope. Answers give each star's pixel.
name: guide-scope
optics: {focal_length_mm: 200}
probes:
  - name: guider
    camera: {pixels: [1280, 960], pixel_um: 3.75}
    margin: 125  # arcseconds, for flexure and for the guide box
    magnitude: {bright: 5, faint: 10}
    isolation:
      radius: 60  # about 15 pixels
      glare: [{brighter_than: 4, radius: 240}]
