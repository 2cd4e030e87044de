"""What a stope's page says of strength tests."""

from django import template

from scheduling.models import Fill
from scheduling.notes import Note
from scheduling.services.strength_verdicts import strength_alerts, verdicts_about

register = template.Library()


@register.simple_tag
def strength_alerts_of(fill: Fill) -> list[Note]:
    return strength_alerts(each for each in verdicts_about(fill) if each.demand.link.fill.lift_label == fill.lift_label)
