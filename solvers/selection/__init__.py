"""Choose k items: Max-Sum Dispersion and Max-Sum Diversification."""
