"""Single solves on the user's machine: to watch a stored run, shrink it or verify it, or to check a new solver.

May import ``planning``, ``executor`` and ``solver_process``. Nothing here needs Dask or writes to the database.
"""
