"""Which pages the rules allow, whatever they are worth."""
