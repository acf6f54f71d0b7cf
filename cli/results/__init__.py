"""The commands that read, move and tidy what sweeps stored."""
