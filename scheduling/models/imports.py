"""What importing keeps: a file while its preview is looked at, and the mappings that users have made."""

import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone


class Upload(models.Model):
    """It lies in the database because the next request may reach another web host."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=16)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    answers = models.JSONField(default=dict)
    received = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class Mapping(models.Model):
    """What one of the users' own headings or codes means, in files of one kind."""

    kind = models.CharField(max_length=16)
    topic = models.CharField(max_length=16)  # "column", or the key of the column whose code it is
    theirs = models.CharField(max_length=200)
    ours = models.CharField(max_length=200, blank=True)

    class Meta:
        default_permissions = ()
        ordering = ["kind", "topic", "theirs"]
        constraints = [models.UniqueConstraint(fields=["kind", "topic", "theirs"], name="one_meaning_a_code")]

    def __str__(self) -> str:
        return f"{self.theirs} → {self.ours}"
