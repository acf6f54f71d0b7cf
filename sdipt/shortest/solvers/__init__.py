"""Each module has ``choose(question, **params)``, and works on the short part of the forest."""
