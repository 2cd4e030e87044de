"""The equipment ledger, and reliability fitted from it."""
