"""Order items so that topics are served early: DCG ranking."""
