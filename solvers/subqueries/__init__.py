"""The parts or meanings of a query, matched to the items and turned into topics by degree."""
