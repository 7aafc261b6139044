# A pick-off arm on an 8 m telescope. It patrols a circle, but must not shade the science field,
# and cannot fold back into the wedge by its own pivot.
name: large-probe
rotator: {from: -170, to: 170}
probes:
  - name: arm
    field:
      - circle: {radius: 420}
    exclude:
      - box: {width: 330, height: 330}
      - polygon: [[-60, -430], [60, -430], [0, -280]]
    margin: 5
    # mirror: x  # on a side port, behind one more reflection
    magnitude: {bright: 9, faint: 15.5}  # with 2MASS, add a band that estimates visible light
    isolation:
      radius: 6
      glare:
        - {brighter_than: 9, radius: 20}
        - {brighter_than: 6, radius: 60}
