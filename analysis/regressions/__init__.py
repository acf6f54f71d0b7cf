"""What changed from one version to the next: pairing, verdicts and history.

May import ``statistics``, ``runs`` and ``formatting``.
"""
