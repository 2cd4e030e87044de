"""The results of strength tests by age, against the design strength and what a cure link demands."""

from collections.abc import Sequence

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from equipment.charts.canvas import LEFT, RIGHT, Plot, axis_from_zero
from scheduling.models import Recipe, StrengthDemand, StrengthTest


def strength_plot(
    tests: Sequence[StrengthTest], recipe: Recipe | None, demand: StrengthDemand | None = None
) -> SafeString:
    """No curve joins the points: the plot shows what was measured, and nothing of what is to come."""
    marks: dict[tuple[float, float], str] = {}
    if recipe and recipe.strength_mpa:
        marks[recipe.strength_age_days or 0, recipe.strength_mpa] = _("Design: %(mpa)s MPa")
    if demand:
        marks[demand.age_days, demand.mpa] = _("Demanded: %(mpa)s MPa")
    points = [*marks, *((test.age_days, test.mpa) for test in tests)]
    plot = Plot(
        _("Strength by age"),
        axis_from_zero(_("Age (days)"), 1.15 * max([1, *(age for age, _mpa in points)])),
        axis_from_zero(_("Strength (MPa)"), 1.15 * max([0.1, *(mpa for _age, mpa in points)])),
    )
    for index, ((age, mpa), name) in enumerate(marks.items()):
        x, y = plot.at(age, mpa)
        plot.line([(LEFT, y), (x, y)], "former")
        plot.line([(x, plot.at(age, 0)[1]), (x, y), (RIGHT, y)], "curve")
        plot.add("text", "name", name % {"mpa": f"{mpa:g}"}, x=LEFT + 6 + 130 * index, y=y - 5)
    for test in tests:
        is_short = any(test.age_days >= age and test.mpa < mpa for age, mpa in marks)
        result = {"sample": test, "mpa": f"{test.mpa:g}", "days": f"{test.age_days:g}"}
        tip = _("%(sample)s, %(mpa)s MPa at %(days)s days") % result
        x, y = plot.at(test.age_days, test.mpa)
        plot.add("circle", "past" if is_short else "machine", tip=tip, cx=x, cy=y, r=4.0)
    return plot.svg()
