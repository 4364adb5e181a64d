"""Each study's settings, and the steps between its Python models and the numerics."""
