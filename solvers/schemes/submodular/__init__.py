"""Section 5: Max-Sum Diversification with a monotone submodular function."""
