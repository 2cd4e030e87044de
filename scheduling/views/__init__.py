"""The pages. A view checks the permission, calls a service and shows its answer."""
