"""The commands about single runs: ``show``, ``replay`` and ``verify``."""
