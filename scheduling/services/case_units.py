"""Putting the units of a case file into the ledger."""

from datetime import datetime, timedelta
from itertools import count

from equipment.ledger import set_state
from equipment.models import EquipmentType, Kind, Outage, PlainService, Silo, Source, Stop, Unit, Wear
from equipment.models.wear import ALL_PARAMETERS, PARAMETERS
from scheduling.clock import minutes_between, moment
from scheduling.engine import case as engine
from scheduling.engine.case import minutes
from scheduling.models import Level
from scheduling.services.published import STOP_MODELS

#: A case rounds the ledger's times to the minute.
HALF_MINUTE = timedelta(seconds=30)


def save_unit(new: engine.Unit, old: engine.Unit | None, origin: datetime) -> Unit:
    """All but its stock, ages and calendars. `old` is the unit as the site exports it. Raises `ValidationError`.

    Outages and bookings are only ever added: a file that lacks one does not erase it.
    """
    unit = Unit.objects.filter(code=new.id).first() or Unit(code=new.id)
    unit.kind, unit.capacity = Kind.objects.get(name=new.kind), new.capacity
    unit.reaches_every_level = new.levels is None
    if old is None:
        unit.retired_at = None
    _set_wear(unit, new.wear)
    unit.clean_fields()
    unit.save()
    if new.levels is not None:
        reached = set(unit.levels.all())
        for level in Level.objects.all():
            if level.name in new.levels and level not in reached:
                level.units.add(unit)
            elif level.name not in new.levels and level in reached:
                level.units.remove(unit)
    _set_silo(unit, new.silo)
    # A file in format 1 may state a long stop as an outage that ends with a stop of the usual length.
    known = {(minutes(stop.start_h), old.booked_end(stop)) for stop in old.booked} if old else set()
    known |= {(minutes(start), minutes(end)) for start, end in old.outages_h} if old else set()
    for start, end in new.outages_h:
        if end > max(0, start) and (minutes(start), minutes(end)) not in known:
            times = {"start": moment(origin, start), "end": moment(origin, end)}
            Outage.objects.get_or_create(unit=unit, member=None, **times, defaults={"source": Source.IMPORTED})
    for stop in new.booked:
        _save_stop(unit, stop, new.booked_end(stop), origin)
    return Unit.objects.get(pk=unit.pk)


def _save_stop(unit: Unit, given: engine.BookedStop, end_minute: int, origin: datetime) -> None:
    """A stop that the ledger has already keeps its length, unless the case states one."""
    model, start, end = STOP_MODELS[given.type], moment(origin, given.start_h), moment(origin, end_minute / 60)
    stops = model.objects.filter(unit=unit)
    stop = stops.filter(start__gte=start - HALF_MINUTE, start__lte=start + HALF_MINUTE).first()
    if given.end_h is None and (stop or stops.filter(end=end).exists()):
        return
    if stop is None:
        status = Stop.Status.DONE if given.start_h < 0 else Stop.Status.BOOKED
        model.objects.create(unit=unit, start=start, end=end, status=status, source=Source.IMPORTED)
    elif minutes_between(stop.end, end):
        stop.end = end
        stop.save()


def save_state(unit: Unit, new: engine.Unit, origin: datetime) -> None:
    set_state(unit, origin, new.wear.ages_h if new.wear else (), new.silo.opening_stock_t if new.silo else None)
    unit.full_clean()


def _set_wear(unit: Unit, given: engine.Wear | None) -> None:
    """Units of a kind with the same parameters share a type. One that has a type keeps it, and overrides it."""
    wear: Wear | PlainService | None = None
    if given and given.service_every_h is not None:
        wear = PlainService(given.service_every_h, given.maintenance_h, given.age_after_h)
    elif given:
        wear = Wear(**given.model_dump(include=set(PARAMETERS)))
    if unit.equipment_type and unit.equipment_type.kind != unit.kind:
        unit.equipment_type = None
    if wear == unit.service:
        return
    if wear is None:
        unit.equipment_type = None
    elif isinstance(wear, Wear) and (unit.equipment_type is None or unit.equipment_type.service_every_h):
        unit.equipment_type = _type_with(wear, unit.kind)
    for name in ALL_PARAMETERS:
        value = getattr(wear, name, None)
        setattr(unit, name, None if value == getattr(unit.equipment_type, name, None) else value)


def _type_with(wear: Wear, kind: Kind) -> EquipmentType:
    types = list(EquipmentType.objects.all())
    if same := next((each for each in types if each.kind_id == kind.pk and each.wear == wear), None):
        return same
    taken = {each.name for each in types}
    names = (kind.name if number == 1 else f"{kind.name} {number}" for number in count(1))
    made = EquipmentType(name=next(name for name in names if name not in taken), kind=kind, **vars(wear))
    made.clean_fields()
    made.save()
    return made


def _set_silo(unit: Unit, given: engine.Silo | None) -> None:
    silo = Silo.objects.filter(unit=unit).first()
    if given is None:
        if silo:
            silo.delete()
        return
    sizes = given.model_dump(exclude={"stock_t", "feed_calendar"})
    if given.feed_tph is None:
        sizes["feed_working_time_id"] = None
    if silo is None or any(getattr(silo, name) != value for name, value in sizes.items()):
        silo = silo or Silo(unit=unit)
        vars(silo).update(sizes)
        silo.full_clean()
        silo.save()
    unit.silo = silo
