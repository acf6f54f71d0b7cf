"""Reading and writing instances, plans and frontiers. A file's content tells its format.

May import the rest of the library, none of which imports it.
"""
