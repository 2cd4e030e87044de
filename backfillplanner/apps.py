from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from backfillplanner import words


class SiteConfig(AppConfig):
    name = "backfillplanner"
    verbose_name = _("Site")

    def ready(self) -> None:
        from backfillplanner import checks  # noqa: F401 (importing registers them)
        from backfillplanner.roles import create_roles

        words.follow(translation.get_language)
        post_migrate.connect(create_roles, sender=self)
