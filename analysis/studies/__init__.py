"""What one sweep shows: rankings, growth, quality, failures and the paper's table.

May import ``statistics``, ``runs`` and ``clocks``.
"""
