"""Tables with a row per edge, case or item: delimited text, workbooks, Parquet, DataFrames and graphs.

May import the shared modules of ``formats`` and ``knapsacks``, but not ``phylogenies``.
"""
