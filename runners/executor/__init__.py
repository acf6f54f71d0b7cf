"""The executor: the one way in which solvers are run. Sweeps, paired rounds, replay and shrinking all use it.

May import the shared files of ``runners``. It starts the solver process, but never imports it.
"""
