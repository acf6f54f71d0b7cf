"""Exact numbers: single ones, columns of decimals, 128-bit products, array types and the compile decorators.

Imports nothing of sdipt but ``errors``.
"""
