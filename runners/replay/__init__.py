"""Stored runs, made again in the user's own process: to watch one, to shrink it, or to verify its solution.

May import ``planning`` and ``child``. Nothing here needs Dask or writes to the database.
"""
