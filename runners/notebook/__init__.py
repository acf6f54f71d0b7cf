"""``sdipt.run``: a sweep from Python. May import ``planning`` and ``driver``."""
