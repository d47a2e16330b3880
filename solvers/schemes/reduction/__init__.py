"""Sections 4.2 and 5.2: from either problem to Densest k-Subgraph, by guessing two points."""
