"""Exact numbers: single ones, columns of decimals, array types, LLVM intrinsics and the compile decorators.

Imports nothing of sdipt but ``errors`` and ``folders``.
"""
