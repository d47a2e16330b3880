"""The work behind each route: a request model in, a response model out. No HTTP."""
