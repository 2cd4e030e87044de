"""The genetic algorithm, its local search and its compiled decoder."""
