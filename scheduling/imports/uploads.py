"""Files that wait in the database for their preview to be accepted."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from scheduling.models import Upload

KEPT_FOR = timedelta(days=1)
MOST_PER_USER = 5


def keep(user: User, kind: str, name: str, content: bytes) -> Upload:
    """Also drops those that were abandoned."""
    waiting = Upload.objects.only("pk")
    older = list(waiting.filter(user=user).order_by("-received").values_list("pk", flat=True)[MOST_PER_USER - 1 :])
    (waiting.filter(received__lt=timezone.now() - KEPT_FOR) | waiting.filter(pk__in=older)).delete()
    return Upload.objects.create(user=user, kind=kind, name=name, content=content)
