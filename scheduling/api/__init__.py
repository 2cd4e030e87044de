"""The REST API. Its views read requests and write answers; the services hold the rules."""
