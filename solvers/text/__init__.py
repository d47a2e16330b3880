"""Text in any script as tokens, with no model and no word list, in linear time."""
