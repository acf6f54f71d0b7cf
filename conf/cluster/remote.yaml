engine: remote
