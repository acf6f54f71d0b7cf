jooken:
  capacity: 10000000000
  groups: 10
  small_share: 0.1
  shift: 0.01
  noise: 200
