"""The process that makes instances, and solves, times and verifies.

May import the library, ``generators`` and the shared files of ``runners``, but neither Dask nor SQLAlchemy.
"""
