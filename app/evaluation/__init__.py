"""`diversifier evaluate` and `diversifier fit`, which work on saved requests and judgments."""
