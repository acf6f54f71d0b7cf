"""What a Dask worker does with a batch: it keeps a child process, and enforces the limits from outside it.

May import the shared files of ``runners``. It starts the child, but never imports it.
"""
