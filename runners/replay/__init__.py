"""Stored runs, made again on the user's machine: to watch one, to shrink it, or to verify its solution.

May import ``planning``, ``executor`` and ``solver_process``. Nothing here needs Dask or writes to the database.
"""
