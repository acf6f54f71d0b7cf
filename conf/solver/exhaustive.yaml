exhaustive: {}
