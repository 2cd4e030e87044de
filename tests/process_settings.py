"""For the processes that tests start: the product's own settings, but for quick password hashing."""

from backfillplanner.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
