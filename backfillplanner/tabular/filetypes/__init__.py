"""A reader for each type of file. Each gives `sheets.Sheet`s of cells as they were stored, and decides nothing."""
