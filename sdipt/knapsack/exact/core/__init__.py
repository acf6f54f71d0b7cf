"""An exact solver over undominated states, with bounds. Its time does not depend on K.

One compiled ``sprint`` settles most problems, and ``strategy`` takes over the rest. They may import ``linear`` and
the table. They are written from the ideas in Pisinger's minknap (Operations Research 45, 1997), Martello, Pisinger
and Toth's COMBO (Management Science 45, 1999), da Silva, de Queiroz and Schouery's RECORD (arXiv 2604.05232), and
the papers that each file names.
"""
