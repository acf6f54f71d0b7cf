"""From Hydra's overrides to the runs to do. It runs in the driver, before any worker starts.

May import the shared files of ``runners``, and none of its other folders.
"""
