from django import template
from django.utils.translation import gettext

from scheduling.engine.solve import SOLVERS

register = template.Library()


@register.filter
def solver_name(solver: str) -> str:
    return gettext(SOLVERS.get(solver, solver))
