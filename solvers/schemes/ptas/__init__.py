"""The polynomial-time approximation scheme for DCG, from section 3.1 of the paper."""
