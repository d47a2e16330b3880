"""Densest k-Subgraph: the problem, and what both of its algorithms share."""
