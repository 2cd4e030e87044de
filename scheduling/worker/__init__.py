"""Works off runs in the background.

The Run row is the truth about a run. Its django-q2 task only wakes a worker, which claims the oldest queued run and
watches solver processes do it (`supervisor`, `solver`, `follow_ups`). Beside that, each worker does the unattended
`jobs`, shows that it is alive, and ends the runs of workers that are not (`health`, `sweep`, `cluster`).

Nothing is imported here, so that the solver process starts without Django.
"""
