"""The commands that start and stop sweeps."""
