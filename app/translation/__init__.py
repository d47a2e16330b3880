"""From a valid request to a call of the library, and from its result to an answer."""
