import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest

COMMAND = [sys.executable, "-P", "-c", "import sys; from crewplan.__main__ import main; sys.exit(main())"]
ROOT = Path(__file__).parents[2]

# Two round trips from TPE, the second with a night in Osaka. One id is written to cause trouble.
AWKWARD_ID = "=1+1 [red]</script><b>|*x*"
TIMETABLE = f"""leg_id,flight,origin,destination,departure,arrival
A1,SY1,TPE,HKG,2026-03-02T01:00Z,2026-03-02T03:00Z
A2,SY2,HKG,TPE,2026-03-02T04:30Z,2026-03-02T06:30Z
B1,SY3,TPE,KIX,2026-03-04T02:00Z,2026-03-04T05:00Z
{AWKWARD_ID},@SUM(A1),KIX,TPE,2026-03-05T02:00Z,2026-03-05T05:00Z
"""
SETTINGS = 'rules = "cargo"\nbases = ["TPE"]\n'


@dataclass
class Desk:
    """A planner's folder, and the command run in it."""

    folder: Path
    environment: dict
    awkward_id = AWKWARD_ID

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def start(self, arguments, prelude="", **environment):
        """`prelude` is Python that runs first."""
        return subprocess.Popen(
            [*COMMAND[:-1], f"{prelude}\n{COMMAND[-1]}", *arguments.split()],
            cwd=self.folder,
            env=self.environment | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def run(self, arguments, prelude="", **environment):
        return self.finish(self.start(arguments, prelude, **environment))

    def finish(self, process):
        try:
            out, errors = process.communicate(timeout=900)
        finally:
            process.kill()
        assert "Traceback" not in errors, errors
        return subprocess.CompletedProcess(process.args, process.returncode, out, errors)

    def summary(self, out="out"):
        return json.loads(self.read(f"{out}/summary.json"))

    def sql(self, query, *parameters):
        with duckdb.connect(self.folder / "crewplan.duckdb", read_only=True) as connection:
            return connection.execute(query, parameters).fetchall()


@pytest.fixture(scope="session")
def new_desk(tmp_path_factory):
    """Every desk shares one Prefect home, and none sees the Prefect settings of whoever runs the tests."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment |= {"PREFECT_HOME": str(tmp_path_factory.mktemp("prefect")), "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    environment.pop("FORCE_COLOR", None)

    def make():
        desk = Desk(tmp_path_factory.mktemp("desk"), environment)
        desk.write("legs.csv", TIMETABLE)
        desk.write("crewplan.toml", SETTINGS)
        for name in ("tasks", "flows", "warehouse"):
            desk.write(f"{name}.py", "raise SystemExit('the planner\\'s own script was imported')")
        return desk

    return make


@pytest.fixture
def desk(new_desk):
    return new_desk()
