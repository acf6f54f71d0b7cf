"""The exact solver ``core``: dynamic programming over undominated states, with bounds. Its time does not depend on K.

Start at ``solver``. The compiled ``fast_path`` solves most problems, and a ``portfolio`` of searches takes the rest.
These modules may import ``linear`` and the table. They share these terms:

- The *start* is the solution of a relaxation, without its fractional item. To *flip* an item is to take it if the start
  leaves it out, or to leave it out if the start takes it.
- Flipping an item lowers the relaxation's bound by at least the item's *reduced cost*.
- The *incumbent*, ``best`` in the code, is the best solution so far. The *gap* is the most that the reduced costs of a
  better solution's flips can add up to.
- A *state* is a set of flips. It is *dominated* if another has at most its weight and at least its profit.

The code is written from the ideas in Pisinger's minknap (Operations Research 45, 1997), Martello, Pisinger and Toth's
COMBO (Management Science 45, 1999), da Silva, de Queiroz and Schouery's RECORD (arXiv 2604.05232), and the papers that
each file names.
"""
