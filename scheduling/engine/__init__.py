"""Cases, plans, the rule check and the solvers. No Django."""
