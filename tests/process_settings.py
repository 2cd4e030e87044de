"""For the processes that tests start: the product's own settings, but quicker."""

import gc
import os
import signal

from django.db.backends.signals import connection_created

from backfillplanner.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
gc.set_threshold(20_000)  # At the usual rate, collecting garbage takes a fifth of the tests' time.


def _kill_after_insert(execute, sql, *rest):
    """A kill -9 at the worst moment, which a test could never hit from outside."""
    result = execute(sql, *rest)
    if sql.startswith(f'INSERT INTO "{os.environ["BACKFILL_TEST_KILL_AFTER"]}"'):
        os.kill(os.getpid(), signal.SIGKILL)
    return result


if "BACKFILL_TEST_KILL_AFTER" in os.environ:
    connection_created.connect(
        lambda connection, **_: connection.execute_wrappers.append(_kill_after_insert), weak=False
    )
