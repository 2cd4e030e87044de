"""Repair times, proposed from the downtimes in the ledger."""

from typing import NamedTuple

from django.db.models import Avg, Count, Max, Min, Q
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.models import EquipmentType, Failure, Source

#: With fewer records nothing is proposed, and with fewer than `FEW_RECORDS` a proposal is called rough.
LEAST_RECORDS, FEW_RECORDS = 5, 20


class RepairProposal(NamedTuple):
    equipment_type: EquipmentType
    #: Failures that have a downtime, those that lack one, and those of the first that were made up.
    records: int = 0
    untimed: int = 0
    generated: int = 0
    mean_h: float | None = None
    shortest_h: float | None = None
    longest_h: float | None = None

    @property
    def is_thin(self) -> bool:
        return self.records < FEW_RECORDS

    @property
    def repair_h(self) -> float | None:
        """The mean, not the median: the long repairs are what a plan suffers from."""
        return round(self.mean_h, 2) if self.mean_h and self.records >= LEAST_RECORDS else None


def propose_repair_times() -> list[RepairProposal]:
    """One for each equipment type, from all its units, retired ones too."""
    failures = Failure.objects.filter(at__lte=SiteSettings.load().now()).order_by().values("unit__equipment_type")
    found = failures.annotate(
        records=Count("downtime_h"),
        untimed=Count("pk", filter=Q(downtime_h=None)),
        generated=Count("downtime_h", filter=Q(source=Source.GENERATED)),
        mean_h=Avg("downtime_h"),
        shortest_h=Min("downtime_h"),
        longest_h=Max("downtime_h"),
    )
    by_type = {pk: figures for pk, *figures in found.values_list("unit__equipment_type", *RepairProposal._fields[1:])}
    return [RepairProposal(each, *by_type.get(each.pk, ())) for each in EquipmentType.objects.all()]


def set_repair_time(equipment_type: EquipmentType, hours: float | None) -> None:
    """None takes it away. Units that override it keep their own. Raises `ValidationError`.

    The audit trail says if it is the one that the ledger proposes. If that comes from generated failures, it is marked.
    """
    for proposal in propose_repair_times():
        if (stored := proposal.equipment_type) == equipment_type and stored.repair_h != hours:
            stored.repair_h = hours
            stored.clean_fields()
            if hours is not None and hours == proposal.repair_h:
                reason = _("Applied the proposal from %(count)s records") % {"count": proposal.records}
                stored._change_reason = reason  # type: ignore[attr-defined]
                stored.generated_repair_h = hours if proposal.generated else None
            stored.save()
