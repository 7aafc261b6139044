# A 200 mm guide scope with a 1280 x 960 chip of 3.75 micron pixels, aligned with the telescope.
# The field is the chip's 4950 x 3713 arcsec, less a margin for flexure and for the guide box.
name: guide-scope
probes:
  - name: guider
    field: [{box: {width: 4700, height: 3450}}]
    magnitude: {bright: 5, faint: 10}
    isolation:
      radius: 60  # about 15 pixels
      glare: [{brighter_than: 4, radius: 240}]
