"""Files in and out: stopes, levels, units, readings, records and whole cases.

`running.run_import` is the way in, for the pages and the command alike, and `exporting.export` the way out.
Each kind of file is a module of `kinds`. The rules are not here: rows go through the services and the ledger's models.
"""
