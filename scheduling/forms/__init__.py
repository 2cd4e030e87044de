"""The planner's forms. They read and show values; the services judge them."""
