"""What people look at: the HTML page, its findings and charts, and exported tables.

May import all of ``analysis``, none of which imports it.
"""
