"""The formats of phylogenetics.

May import the shared modules of ``formats``, but not ``tables``.
"""
