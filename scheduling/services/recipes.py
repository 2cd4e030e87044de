"""Recipes, and what a fill draws from each silo because of its recipe."""

from collections.abc import Iterable, Sequence
from typing import Any

from scheduling.models import Fill, Recipe, Step
from scheduling.services.course import Course, kinds_needed


def draws(fill: Fill, steps: Sequence[Step], course: Course) -> dict[int, list[float]]:
    """By kind, the tonnes of each step that its silo gives, where those are not the tonnes placed."""
    drawn: dict[int, list[float]] = {}
    if fill.own_draws is not None:
        for kind, by_step in fill.own_draws.items():
            amounts = zip(steps, course.spans, course.tonnes, strict=False)
            drawn[int(kind)] = [_scaled(by_step.get(step.key, (0, 0)), span, tonnes) for step, span, tonnes in amounts]
    elif (recipe := fill.recipe) and recipe.binder_kind_id and recipe.binder_share is not None:
        drawn[recipe.binder_kind_id] = [round(tonnes * recipe.binder_share, 6) for tonnes in course.tonnes]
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
