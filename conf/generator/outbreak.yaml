outbreak:
  r0: 2.5
  dispersion: 0.3
