"""What a Dask worker does with a task: it keeps a warm executor for each core, and gives it a batch or a paired round.

May import ``executor`` and the shared files of ``runners``.
"""
