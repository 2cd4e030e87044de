from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save
from django.utils.translation import gettext_lazy as _


class SchedulingConfig(AppConfig):
    name = "scheduling"
    verbose_name = _("Stopes and schedules")

    def ready(self) -> None:
        from scheduling.services.usage import follow_downtime

        # The ledger knows nothing of fills, so it cannot call this itself.
        for signal in (post_save, post_delete):
            for model in ("equipment.Failure", "equipment.Outage", "equipment.Maintenance"):
                signal.connect(follow_downtime, sender=model)
