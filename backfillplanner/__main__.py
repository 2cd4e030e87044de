from backfillplanner.cli import main

main()
