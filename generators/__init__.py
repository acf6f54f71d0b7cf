"""Seeded instances. The same arguments give the same tree on every machine.

May import the library.
"""

from sdipt.generators.catalogue import generate

__all__ = ["generate"]
