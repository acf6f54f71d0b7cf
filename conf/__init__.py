"""Hydra's config groups. There is no code here."""
