"""The process in which instances are made, and solvers are called, timed and verified. Its executor may kill it.

May import the library, ``generators`` and the shared files of ``runners``, but neither Dask nor SQLAlchemy.
``main``, ``meter``, ``usage`` and ``revision`` also run beside another revision of the library, so they import none
of it.
"""
