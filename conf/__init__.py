"""Hydra config groups, found as ``pkg://sdipt.conf``."""
