path: {}
