"""Section 4: the QPTAS for Max-Sum Dispersion."""
