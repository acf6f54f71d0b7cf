preferential: {}
