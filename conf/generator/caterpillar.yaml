caterpillar:
  legs: 2
