"""A folder in which the real flows plan and re-plan small timetables."""

import csv
import json
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

from flows.cli.runner import run_request
from tasks.inputs.requests import PlanRequest, ReplanRequest
from tests.without_prefect import bypassed
from warehouse.db.connection import reading
from warehouse.runs.load import report_of

COLUMNS = ("leg_id", "flight", "origin", "destination", "departure", "arrival", "fleet", "pilots", "seats")
SETTINGS = 'rules = "gerad"\nbases = ["HOME"]\n[search]\niterations = 1\n'


def leg(leg_id, route, departure, arrival, **more):
    """Times are written "03-02 08:00", and the arrival may leave out its date."""
    origin, destination = route.split("-")
    arrival = arrival if " " in arrival else f"{departure[:5]} {arrival}"
    times = {"departure": f"2026-{departure}Z", "arrival": f"2026-{arrival}Z"}
    return {"leg_id": leg_id, "origin": origin, "destination": destination, **times, **more}


def changed(legs, *replacements, without=()):
    gone = {*without, *(one["leg_id"] for one in replacements)}
    return [one for one in legs if one["leg_id"] not in gone] + list(replacements)


def rows(file):
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


@dataclass
class Result:
    """What a run wrote."""

    run: object
    out: object

    def __post_init__(self):
        self.id, self.report = self.run.id, report_of(self.run)
        self.summary = json.loads((self.out / "summary.json").read_text("utf-8"))
        self.plan = rows(self.out / "plan.csv")
        self.pairings = defaultdict(list)
        for row in self.plan:
            self.pairings[row["pairing_id"]].append(row["leg_id"] + "*" * (row["deadhead"] == "true"))

    def id_of(self, leg_id):
        (name,) = (name for name, legs in self.pairings.items() if leg_id in legs)
        return name

    @property
    def changes(self):
        return rows(self.out / "changes.csv")

    @property
    def uncovered(self):
        return [row["leg"] for row in self.summary["uncovered"]]

    def sql(self, query):
        with reading(self.run.warehouse) as connection:
            return connection.execute(query, [self.id]).fetchall()


class Office:
    def __init__(self, folder):
        self.folder, self._numbers = folder, count()

    def write(self, legs):
        file = self.folder / f"legs-{next(self._numbers)}.csv"
        with file.open("w", encoding="utf-8", newline="") as lines:
            writer = csv.DictWriter(lines, (*COLUMNS, "deadhead_only"))
            writer.writeheader()
            writer.writerows(legs)
        return file

    def config(self, text):
        file = self.folder / f"settings-{next(self._numbers)}.toml"
        file.write_text(text, encoding="utf-8")
        return file

    def plan(self, legs, settings=SETTINGS, flags=None, **request):
        return self._run(PlanRequest, legs, flags, config=self.config(settings), **request)

    def replan(self, legs, earlier, flags=None, **request):
        return self._run(ReplanRequest, legs, flags, from_run=earlier.id, **request)

    def _run(self, kind, legs, flags, **request):
        out = self.folder / f"out-{next(self._numbers)}"
        flags = {"out": str(out), "warehouse": str(self.folder / "crewplan.duckdb"), **(flags or {})}
        with bypassed():
            return Result(run_request(kind(timetables=[self.write(legs)], flags=flags, **request)), out)
