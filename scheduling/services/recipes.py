"""Recipes, and what a fill draws from each silo because of its recipe."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from math import isnan, nan
from typing import Any, NamedTuple

from scheduling.models import Fill, Recipe, Step
from scheduling.services.course import Course, kinds_needed


def draws(fill: Fill, steps: Sequence[Step], course: Course, share: float | None = None) -> dict[int, list[float]]:
    """By kind, the tonnes of each step that its silo gives, where those are not the tonnes placed.

    `share` stands in for the binder share that its recipe has today.
    """
    drawn: dict[int, list[float]] = {}
    if fill.own_draws is not None:
        for kind, by_step in fill.own_draws.items():
            amounts = zip(steps, course.spans, course.tonnes, strict=False)
            drawn[int(kind)] = [_scaled(by_step.get(step.key, (0, 0)), span, tonnes) for step, span, tonnes in amounts]
    elif (recipe := fill.recipe) and recipe.binder_kind_id and recipe.binder_share is not None:
        share = recipe.binder_share if share is None else share
        drawn[recipe.binder_kind_id] = [round(tonnes * share, 6) for tonnes in course.tonnes]
    needed = kinds_needed(steps, course.spans) if drawn else set()
    return {kind: tonnes for kind, tonnes in drawn.items() if kind in needed}


def _scaled(stated: Sequence[float], span: int, placed: float) -> float:
    drawn, planned = stated
    if planned:
        return drawn if placed == planned else round(drawn * placed / planned, 6)
    return drawn if span else 0


def recipe_data(recipe: Recipe) -> dict[str, float]:
    """As a case has it."""
    keys = ("binder_share", "binder_price", "strength_mpa", "strength_age_days")
    return {key: value for key in keys if (value := getattr(recipe, key)) is not None}


def recipes_data(fills: Iterable[Fill], currency: str) -> dict[str, Any]:
    """The keys of a case for the recipes of these fills. There are none if the fills have none."""
    recipes = {fill.recipe.name: recipe_data(fill.recipe) for fill in fills if fill.recipe}
    return {"recipes": recipes} | ({"currency": currency} if currency else {}) if recipes else {}


class RecipeVersion(NamedTuple):
    since: datetime
    binder_percent: float | None
    binder_price: float | None


def recipe_versions() -> dict[int | None, list[RecipeVersion]]:
    """By recipe, from its audit trail, oldest first."""
    versions = defaultdict(list)
    trail = Recipe.history.order_by("history_date", "history_id")
    for pk, *version in trail.values_list("id", "history_date", "binder_percent", "binder_price"):
        versions[pk].append(RecipeVersion(*version))
    return versions


def share_when_poured(fill: Fill) -> float | None:
    """Of a finished fill, so that correcting its record does not pour it again by a changed recipe."""
    if not (fill.finished and fill.recipe_id):
        return None
    share, _price = binder_then(recipe_versions()[fill.recipe_id], fill.finished)
    return None if isnan(share) else share


def binder_then(versions: Sequence[RecipeVersion], when: datetime) -> tuple[float, float]:
    """Share and price, so that a change does not rewrite the past. One first given later counts too; else it is NaN."""
    nearest = [*(each for each in reversed(versions) if each.since <= when), *versions]
    share = next((each.binder_percent / 100 for each in nearest if each.binder_percent is not None), nan)
    return share, next((each.binder_price for each in nearest if each.binder_price is not None), nan)
