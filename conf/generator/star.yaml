star: {}
