sort: {}
