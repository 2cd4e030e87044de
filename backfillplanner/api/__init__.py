"""What the routes of the REST API share: who may call them, and how values, pages and errors look."""
