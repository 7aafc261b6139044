# Two guiders and two wavefront sensors that ride a ring round the science field, each in its own
# sector. Sectors run from +y towards +x, and overlap, so the carriages must be kept apart.
name: four-probe
min_separation: 240
probes:
  - name: guider1
    field: [{sector: {inner: 520, outer: 630, from: -10, to: 100}}]
    margin: 5
    magnitude: {bright: 10, faint: 17}
    isolation: {radius: 10}
  - name: sensor1
    field: [{sector: {inner: 520, outer: 630, from: 80, to: 190}}]
    margin: 5
    magnitude: {bright: 9, faint: 15}
    isolation: {radius: 10}
  - name: guider2
    field: [{sector: {inner: 520, outer: 630, from: 170, to: 280}}]
    margin: 5
    magnitude: {bright: 10, faint: 17}
    isolation: {radius: 10}
  - name: sensor2
    required: false
    field: [{sector: {inner: 520, outer: 630, from: 260, to: 10}}]
    margin: 5
    magnitude: {bright: 9, faint: 15}
    isolation: {radius: 10}
