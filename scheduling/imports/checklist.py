"""What a new site still has to do before its first schedule."""

from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser, User
from django.urls import reverse
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from backfillplanner.tabular.cells import some
from equipment.models import Kind, MeterReading, Pattern, SiloReading, Stoppage, Unit
from scheduling.imports.kinds import KINDS
from scheduling.models import Fill, Level, Method, Recipe


class Task(NamedTuple):
    title: str
    text: str  # what to do, or what has been done
    done: bool
    url: str
    button: str
    allowed: bool
    who: str  # who can do it, for those who cannot
    needed: bool = True


class Checklist(NamedTuple):
    tasks: list[Task]

    @property
    def complete(self) -> bool:
        return all(task.done for task in self.tasks if task.needed)

    @property
    def next(self) -> Task | None:
        return next((task for task in self.tasks if task.allowed and not task.done), None)


def checklist(user: User | AnonymousUser) -> Checklist:
    tasks = (_site, _steps, _levels, _units, _working_time, _stopes, _readings, _recipes)
    return Checklist([task for make in tasks if (task := make(user))])


def _site(user: User | AnonymousUser) -> Task:
    site = SiteSettings.objects.first()
    text = _("Do this first: the dates in your files are read in the site’s time zone.")
    return Task(
        _("Site name and time zone"),
        " · ".join(filter(None, [site.name, site.time_zone])) if site else text,
        site is not None,
        reverse("imports:site"),
        _("Name the site"),
        user.has_perm("backfillplanner.change_sitesettings"),
        _("An administrator does this."),
        needed=False,
    )


def _steps(user: User | AnonymousUser) -> Task:
    names = list(Method.objects.exclude(steps=None).values_list("name", flat=True))
    return Task(
        _("Fill method"),
        some(names) or _("Three usual ways to fill a stope are offered. Take one, or describe your own."),
        bool(names),
        reverse("methods" if names else "imports:steps"),
        _("Choose a fill method"),
        user.has_perm("scheduling.add_step"),
        _("A planner does this."),
    )


def _levels(user: User | AnonymousUser) -> Task:
    names = list(Level.objects.values_list("name", flat=True)[:20])
    return Task(
        _("Levels"),
        some(names) or _("Type the names of the mine’s levels, or import them."),
        bool(names),
        reverse("imports:levels"),
        _("Add levels"),
        user.has_perm("scheduling.add_level"),
        _("A planner does this."),
    )


def _units(user: User | AnonymousUser) -> Task:
    count = Unit.objects.count()
    lacking = [str(kind) for kind in Kind.objects.exclude(steps=None).filter(units=None)]
    text = _("In the ledger: %(count)s.") % {"count": count} if count else str(KINDS["units"].summary)
    if count and lacking:
        text = _("Your fill method also needs this equipment: %(kinds)s.") % {"kinds": some(lacking)}
    return _import_task("units", text, bool(count) and not lacking, user, _("An engineer does this."))


def _working_time(user: User | AnonymousUser) -> Task:
    names = [name for model in (Pattern, Stoppage) for name in model.objects.values_list("name", flat=True)[:20]]
    return Task(
        _("Working time"),
        some(names) or _("Until you add shifts, blasts and shutdowns, plans take the mine to work round the clock."),
        bool(names),
        reverse("working-time"),
        _("Add shifts and breaks"),
        user.has_perm("equipment.change_workingtime"),
        _("A planner does this."),
        needed=False,
    )


def _stopes(user: User | AnonymousUser) -> Task:
    count = Fill.objects.count_lifts()
    text = _("On the list: %(count)s.") % {"count": count} if count else str(KINDS["stopes"].summary)
    return _import_task("stopes", text, bool(count), user, _("A planner does this."))


def _readings(user: User | AnonymousUser) -> Task:
    done = MeterReading.objects.exists() or SiloReading.objects.exists()
    text = _("Until they are read, plans take every machine as new and every silo as full.")
    text = _("The ledger has readings.") if done else text
    return _import_task("readings", text, done, user, _("An engineer does this."))._replace(needed=False)


def _recipes(user: User | AnonymousUser) -> Task | None:
    if not (recipes := list(Recipe.objects.all())):
        return None
    lacking = [recipe.name for recipe in recipes if None in (recipe.binder_price, recipe.strength_mpa)]
    text = _("These still lack a binder price or a design strength: %(recipes)s.") % {"recipes": some(lacking)}
    return Task(
        _("Recipes"),
        text if lacking else some([recipe.name for recipe in recipes]),
        not lacking,
        reverse("methods"),
        _("Complete the recipes"),
        user.has_perm("scheduling.change_recipe"),
        _("A planner does this."),
        needed=False,
    )


def _import_task(kind: str, text: str, done: bool, user: User | AnonymousUser, who: str) -> Task:
    importer, url = KINDS[kind], reverse("imports:upload", args=[kind])
    return Task(str(importer.title), text, done, url, str(importer.heading), user.has_perms(importer.permissions), who)
