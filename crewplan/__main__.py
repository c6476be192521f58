"""Start the `crewplan` command, even where a user's own `flows`, `tasks` or `warehouse` would be imported first."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

INSTALLED_IN = Path(__file__).absolute().parents[1]
COMMON_NAMES = ("flows", "tasks", "warehouse")


def main() -> int:
    if any(_is_shadowed(name) for name in COMMON_NAMES):
        sys.path.insert(0, str(INSTALLED_IN))
        # For the Prefect server and the scheduled runs, which are processes of their own.
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(INSTALLED_IN), os.environ.get("PYTHONPATH"))))
    return int(import_module("flows.cli").main())


def _is_shadowed(name: str) -> bool:
    found = find_spec(name)
    return found is None or found.origin != str(INSTALLED_IN / name / "__init__.py")


if __name__ == "__main__":
    sys.exit(main())
