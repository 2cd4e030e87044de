"""One module for each kind of file."""

from scheduling.imports.importer import Importer
from scheduling.imports.kinds.case import CaseFile
from scheduling.imports.kinds.levels import Levels
from scheduling.imports.kinds.readings import Readings
from scheduling.imports.kinds.records import Records
from scheduling.imports.kinds.stopes import Stopes
from scheduling.imports.kinds.strength import StrengthDemands, StrengthTests
from scheduling.imports.kinds.units import Units
from scheduling.imports.kinds.working_time import Patterns, Stoppages

_ALL: list[type[Importer]] = [
    Stopes,
    Levels,
    Units,
    Readings,
    Records,
    Patterns,
    Stoppages,
    StrengthTests,
    StrengthDemands,
    CaseFile,
]
KINDS = {importer.kind: importer for importer in _ALL}
