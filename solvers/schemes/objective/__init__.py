"""The objective as the paper states it, evaluated on many sets at once within a deadline."""
