pisinger:
  type: 1
  max_size: 1000
