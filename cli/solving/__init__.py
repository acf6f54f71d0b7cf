"""The commands that solve one file."""
