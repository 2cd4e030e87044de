"""The search for the plan with the least expected objective."""
