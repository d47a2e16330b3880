"""The sequential heuristics of other libraries, reproduced pick for pick."""
