# A wavefront sensor on a two-link arm, which patrols part of the science field and shades it. The
# sizes are those that the Gemini Observatory publishes for GMOS on a side port.
name: arm
science:
  - polygon: [[-131.33, 165.17], [131.33, 165.17], [165.17, 131.33], [165.17, -131.33],
              [131.33, -165.17], [-131.33, -165.17], [-165.17, -131.33], [-165.17, 131.33]]
probes:
  - name: sensor
    field: [{box: {center: [-94.95, 89.88], width: 212.7, height: 249.6}}]
    margin: 2
    keep_out: [{circle: {radius: 20}}]  # round the target, wherever the telescope is offset to
    arm: {pivot: [-427.52, 101.84], links: [124.89, 358.46], elbow: 1, mirror: 20}
    # mirror: y  # on the upward port
    magnitude:
      bright: 9
      faint: 16
      classes: [14.6, 15.3]  # fast, medium and slow guiding
      # band: [phot_rp_mean_mag, phot_g_mean_mag, phot_bp_mean_mag]  # with Gaia
    isolation: {radius: 3}
