"""Two revisions measured together: rounds, their schedule, and bisection.

May import the rest of the driver, which does not import it.
"""
