selection: {}
