"""The shapes of requests and answers: the validator, and the source of the spec."""
