"""Distances between items, from a matrix, embeddings, text or topics."""
