"""Charts, laid out once as plain shapes, then drawn as SVG for a page or as vectors in a PDF."""
