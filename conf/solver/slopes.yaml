slopes: {}
