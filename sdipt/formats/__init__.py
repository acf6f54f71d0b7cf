"""Reading and writing instances, plans and frontiers. Formats are told apart by content.

May import the rest of the library, none of which imports it.
"""
