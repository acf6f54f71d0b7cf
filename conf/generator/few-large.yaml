few-large:
  large: 12
  capacity: 10000000000
