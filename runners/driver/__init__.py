"""The process that starts the cluster, sends out batches, and alone writes to the database.

May import ``planning`` and ``worker``.
"""
