"""The process that starts the cluster, sends out batches, and alone writes to the database.

May import ``planning`` and ``worker``, and ``analysis`` for the verdicts that steer a paired comparison.
"""
