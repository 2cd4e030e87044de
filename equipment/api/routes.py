from equipment.api import entries, units

ROUTES = {
    "kinds": units.Kinds,
    "equipment-types": units.EquipmentTypes,
    "units": units.Units,
    "meter-readings": entries.MeterReadings,
    "silo-readings": entries.SiloReadings,
    "maintenance": entries.Maintenances,
    "refills": entries.Refills,
    "failures": entries.Failures,
    "outages": entries.Outages,
}
