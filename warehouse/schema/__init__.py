"""Every table of the warehouse. A new table or column gives its format as `since`, and the migration follows.

Each module in this folder declares `TABLES`, which stand alone, or `PARTS`, which hold artifacts, or both.
"""

from importlib import import_module
from pkgutil import iter_modules

from warehouse.schema import inputs, results, runs, search
from warehouse.schema.declare import Part, TableSpec

_FIRST = (runs, inputs, search, results)  # the order in which data flows, for the reference page
_FOUND = [import_module(f"{__name__}.{name}") for name in sorted(module.name for module in iter_modules(__path__))]
_MODULES = list(dict.fromkeys((*_FIRST, *_FOUND)))

# The tables that hold each kind of artifact.
PARTS: dict[str, tuple[Part, ...]] = {
    kind: parts for module in _MODULES for kind, parts in vars(module).get("PARTS", {}).items()
}
TABLES: tuple[TableSpec, ...] = (
    *(table for module in _MODULES for table in vars(module).get("TABLES", ())),
    *(part for parts in PARTS.values() for part in parts),
)
