"""Short ways to look at a version and at the ledger."""

from equipment.ledger import states
from scheduling.clock import hours_between
from scheduling.demo import HOUR_0


def starts(version):
    """In hours from the demonstration's hour 0, whatever the version's own."""
    return {stope.id: hours_between(HOUR_0, version.at(stope.start_h)) for stope in version.plan.stopes}


def units(version):
    return {stope.id: stope.units for stope in version.plan.stopes}


def stope(frozen, label):
    return next(each for each in frozen.case.stopes if each.id == label)


def unit(frozen, code):
    return next(each for each in frozen.case.units if each.id == code)


def state(code, moment=None):
    return next(each for each in states(moment) if each.unit.code == code)


def codes(notes):
    return [note.code for note in notes]


def texts(notes):
    return [note.text for note in notes]
