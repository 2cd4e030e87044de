"""Proofs and lower bounds, with CP-SAT. Loading OR-Tools is slow, so import these modules only to use them."""
