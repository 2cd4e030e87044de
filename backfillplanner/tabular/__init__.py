"""CSV and Excel in and out. Knows no model, and no Django."""
