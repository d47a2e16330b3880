"""What the paper leaves out: the items to work on, their order, and the report of a run."""
