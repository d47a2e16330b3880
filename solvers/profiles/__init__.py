"""From a pool to what its items are worth and how far they repeat each other."""
