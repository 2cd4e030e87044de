"""What overruns and breakdowns do to a plan that is kept to, and the search for a plan that suffers less."""
