balanced:
  arity: 2
