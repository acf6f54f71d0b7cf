"""Sweeps. Each folder is a place where code runs, and the files here are what those places share.

May import the library, ``generators`` and ``storage``. Only this package imports Dask and Hydra.
"""
