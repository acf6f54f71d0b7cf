uniform: {}
