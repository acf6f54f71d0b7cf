"""Tables with a row per edge or per case: delimited text, workbooks, DataFrames and graphs.

May import the shared modules of ``formats``, but not ``phylogenies``.
"""
