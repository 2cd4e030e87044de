"""Works off runs in the background.

The Run row is the truth. A django-q2 task only wakes a worker, which claims the oldest queued run and
watches a solver process do it (`supervisor`, `solver`). Beside that, each worker shows that it is alive and ends the
runs of workers that are not (`health`, `cluster`).

Nothing is imported here, so that the solver process starts without Django.
"""
