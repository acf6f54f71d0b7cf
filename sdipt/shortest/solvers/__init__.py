"""Each solver has ``choose(question, **params)``, and works on the part of the forest that ``short_paths`` gives."""
