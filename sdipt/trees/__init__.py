"""``Tree``, its validation, and passes over its parent array.

May import ``numbers``.
"""
