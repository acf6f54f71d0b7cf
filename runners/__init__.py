"""Planning, measuring, limiting, distributing and resuming sweeps."""
