"""Reliability parameters, which an equipment type gives and a unit may override."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from django.db import models
from django.utils.translation import gettext_lazy as _

from equipment.models.base import LONGEST_STOP_H, MOST_HOURS, Audited, between, refuse, rule
from equipment.reliability import survival
from equipment.wording import number


@dataclass(frozen=True)
class Wear:
    """The reliability parameters in force for a type or a unit."""

    beta: float
    eta_h: float
    gamma_h: float
    threshold: float
    maintenance_h: float
    age_after_h: float

    @property
    def due_age_h(self) -> float:
        """The service age at which a single machine is due for maintenance."""
        return survival.due_age(self.beta, self.eta_h, self.gamma_h, self.threshold)

    def reliability(self, ages_h: Sequence[float]) -> float:
        return survival.reliability(ages_h, self.beta, self.eta_h, self.gamma_h)

    def hours_left(self, ages_h: Sequence[float]) -> float:
        return survival.hours_left(ages_h, self.beta, self.eta_h, self.gamma_h, self.threshold)

    def interval_h(self, members: int = 1) -> float:
        """Hours of service from one maintenance to the next."""
        return self.hours_left([self.age_after_h] * members)


@dataclass(frozen=True)
class PlainService:
    """Maintenance every so many hours, in place of a reliability threshold."""

    service_every_h: float
    maintenance_h: float
    age_after_h: float

    @property
    def due_age_h(self) -> float:
        return self.service_every_h

    def hours_left(self, ages_h: Sequence[float]) -> float:
        """Members in parallel are serviced together, when the oldest is due."""
        return self.service_every_h - max(ages_h)

    def interval_h(self, members: int = 1) -> float:
        return self.service_every_h - self.age_after_h


PARAMETERS = tuple(field.name for field in fields(Wear))
ALL_PARAMETERS = ("service_every_h", *PARAMETERS)


def _first_given(name: str, layers: Sequence["WearParameters | None"]) -> float | None:
    return next((value for layer in layers if (value := getattr(layer, name, None)) is not None), None)


def service_from(*layers: "WearParameters | None") -> Wear | PlainService | None:
    """What calls for maintenance. Hours between services, where any layer gives them, come before β and η."""
    if (every_h := _first_given("service_every_h", layers)) is None:
        return wear_from(*layers)
    return PlainService(every_h, *(_first_given(name, layers) or 0.0 for name in ("maintenance_h", "age_after_h")))


def wear_from(*layers: "WearParameters | None") -> Wear | None:
    """Each parameter from the first layer that sets it, or None if that leaves one unset, or they are not used."""
    if _first_given("service_every_h", layers) is not None:
        return None
    values = {}
    for name in PARAMETERS:
        if (given := _first_given(name, layers)) is None and name != "gamma_h":
            return None
        values[name] = given or 0.0
    return Wear(**values)


class WearParameters(Audited):
    service_every_h = models.FloatField(
        _("service every (h)"),
        null=True,
        blank=True,
        validators=between(0.01, 100 * MOST_HOURS),
        help_text=_("Hours of work from one service to the next. If it is given, β, η and the threshold are not used."),
    )
    beta = models.FloatField(
        _("shape β"),
        null=True,
        blank=True,
        validators=between(0.05, 100),
        help_text=_("Above 1, failures grow more frequent with age."),
    )
    eta_h = models.FloatField(
        _("scale η (h)"),
        null=True,
        blank=True,
        validators=between(0.01, MOST_HOURS),
        help_text=_("63% of machines have failed this many hours past the location."),
    )
    gamma_h = models.FloatField(
        _("location γ (h)"),
        null=True,
        blank=True,
        validators=between(0, MOST_HOURS),
        help_text=_("No failure is expected before this service age. Usually 0."),
    )
    threshold = models.FloatField(
        _("reliability threshold"),
        null=True,
        blank=True,
        validators=between(0.001, 0.9999),
        help_text=_("Plans maintain a unit before its reliability falls below this. Write 80% as 0.8."),
    )
    maintenance_h = models.FloatField(
        _("maintenance time (h)"),
        null=True,
        blank=True,
        validators=between(0, LONGEST_STOP_H),
        help_text=_("How long a planned maintenance stops the unit."),
    )
    age_after_h = models.FloatField(
        _("age after maintenance (h)"),
        null=True,
        blank=True,
        validators=between(0, MOST_HOURS),
        help_text=_("The service age that a partial maintenance leaves. 0 is as good as new."),
    )
    repair_h = models.FloatField(
        _("repair time (h)"),
        null=True,
        blank=True,
        validators=between(0, LONGEST_STOP_H),
        help_text=_("The hours that a breakdown costs on average. It is used for a version's risk, with β and η."),
    )
    # What the demonstration made up. The repair time is marked as generated for as long as it equals this.
    generated_repair_h = models.FloatField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True
        constraints = [
            rule("curve_positive", beta__gt=0, eta_h__gt=0),
            rule("threshold_a_share", threshold__gt=0, threshold__lt=1),
            rule("hours_not_negative", gamma_h__gte=0, maintenance_h__gte=0, age_after_h__gte=0),
        ]

    @property
    def repair_is_generated(self) -> bool:
        return bool(self.repair_h) and self.repair_h == self.generated_repair_h


def check_wear(name: str, members: int, *layers: WearParameters | None) -> None:
    def given(parameter: str) -> bool:
        return _first_given(parameter, layers) is not None

    wear = service_from(*layers)
    if isinstance(wear, PlainService):
        if not given("maintenance_h"):
            refuse("maintenance_h", _("Say how long a service of %(name)s takes."), name=name)
        if wear.interval_h() <= 0:
            reason = _("%(name)s would be due again straight after a service, which leaves it at %(age)s h.")
            refuse("service_every_h", reason, name=name, age=number(wear.age_after_h))
    elif wear is None:
        if given("beta") or given("eta_h"):
            missing = next(each for each in PARAMETERS if each != "gamma_h" and not given(each))
            refuse(missing, _("%(name)s has β or η, so it needs this parameter too."), name=name)
    elif wear.interval_h(members) <= 0:
        refuse(
            "threshold",
            _(
                "%(name)s would miss the threshold of %(threshold)s even straight after maintenance: at %(age)s h "
                "its reliability is %(reliability)s. Lower the threshold or the age after maintenance, or raise η."
            ),
            name=name,
            threshold=number(wear.threshold, 4),
            age=number(wear.age_after_h),
            reliability=number(wear.reliability([wear.age_after_h] * members), 4),
        )
    elif wear.due_age_h > 100 * MOST_HOURS:
        refuse("beta", _("With these parameters %(name)s would never be due. Check β and η."), name=name)
