"""A request's values as arrays, however databases and data frames spell them."""
