# An amateur's off-axis guider: a small chip behind a prism, just past the imaging chip's long edge.
# Sizes are arcseconds on the sky. At position angle 0, +x is east and +y north.
name: oag
probes:
  - name: guider
    field: [{box: {center: [0, 900], width: 600, height: 400}}]
    margin: 10  # kept from every edge, for flexure and for the guide box
    magnitude: {bright: 6, faint: 12}
    isolation: {radius: 10, delta_mag: 3}  # no neighbour this close unless over 3 mag fainter
