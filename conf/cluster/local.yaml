engine: local
