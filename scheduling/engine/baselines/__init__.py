"""The two ways of planning that the paper compares. Both make a stop only when a stope finds a unit unfit."""
