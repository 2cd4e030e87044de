"""The pages under /import/. Their templates are in scheduling/templates/imports."""
