"""Proofs and lower bounds. Loading OR-Tools and numba is slow, so import these modules only to use them."""
