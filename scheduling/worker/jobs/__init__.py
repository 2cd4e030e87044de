"""What the site does unattended: the nightly backup, the morning draft and e-mail. None of it publishes anything.

Each job is a django-q2 task in the group of its name. django-q2's schedules start it (`schedules`), and its stored
results say how it went (`outcomes`).
"""


class JobFailed(Exception):
    """Its text tells an administrator the cause."""
