"""Runway sequencing on Zhou and Jiang's Chengdu traffic and the OR-Library's aircraft landing instances."""

import csv
import time
from pathlib import Path
from typing import Any

from crewplan.airport.runways import RunwaySettings, check_runways, read_traffic, sequence_runways
from crewplan.records import Stop

PAPER_SAVING = 0.6146
CHENGDU_BEST = 7197.8
MAX_SMALL = 8  # airland1 to 8 have proven optima
SMALL_SECONDS, LARGE_SECONDS = 5, 60
LARGE_GAP = 0.01


def run(data_folder: Path) -> list[dict[str, Any]]:
    """A row for each case. `reference` is first come first served for a saving, and the best known for a gap."""
    return [*chengdu(data_folder / "runways" / "chengdu.csv"), *airland(data_folder / "orlib" / "airland")]


def chengdu(path: Path) -> list[dict[str, Any]]:
    rows = [_measure(path, RunwaySettings(method=method)) for method in ("fcfs", "ga", "window-ga", "hybrid")]
    for row in rows:
        row.update(reference=rows[0]["delay_cost"], saving=1 - row["delay_cost"] / rows[0]["delay_cost"])
    default = rows[-1]
    default.update(target=f"saving over {PAPER_SAVING:.2%}", met=default["legal"] and default["saving"] > PAPER_SAVING)
    free = _measure(path, RunwaySettings(objective="delay", max_shift=24))
    return [*rows, _against(free, CHENGDU_BEST, 0, f"cost at most {CHENGDU_BEST:,}")]


def airland(folder: Path) -> list[dict[str, Any]]:
    with (folder / "best_known.csv").open(newline="") as file:
        cases = [(int(row["name"].removeprefix("airland")), row) for row in csv.DictReader(file)]
    rows = []
    for number, case in sorted(cases, key=lambda case: case[0]):
        is_small = number <= MAX_SMALL
        seconds = SMALL_SECONDS if is_small else LARGE_SECONDS
        row = _measure(folder / f"{case['name']}.txt", RunwaySettings(runways=int(case["runways"])), seconds)
        target = f"optimum in {seconds} s" if is_small else f"within {LARGE_GAP:.0%} in {seconds} s"
        rows.append(_against(row, float(case["value"]), 0 if is_small else LARGE_GAP, target))
    return rows


def _against(row: dict[str, Any], best: float, allowed: float, target: str) -> dict[str, Any]:
    cost = row["delay_cost"]
    gap = cost / best - 1 if best else None if cost else 0.0
    is_met = row["legal"] and cost <= best * (1 + allowed) + 1e-6
    return row | {"reference": best, "gap": gap, "target": target, "met": is_met}


def _measure(path: Path, settings: RunwaySettings, seconds: float | None = None) -> dict[str, Any]:
    """The figures are the checker's. The time leaves out reading and compiling."""
    traffic = read_traffic(path, settings)
    if not traffic.is_airland:
        sequence_runways(traffic, settings, stop=Stop(iterations=1))
    started = time.perf_counter()
    plan = sequence_runways(traffic, settings, stop=Stop(seconds=seconds))
    elapsed = time.perf_counter() - started
    check = check_runways(traffic, plan.schedule, settings)
    return {
        "instance": path.stem,
        "movements": traffic.movements.height,
        "runways": settings.runways,
        "method": settings.method,
        "objective": traffic.objective(settings),
        "max_shift": traffic.max_shift(settings),
        "delay_cost": round(check.delay_cost, 6),
        "span": check.span,
        "workload": check.workload,
        "legal": check.is_legal,
        "seconds": elapsed,
        "stopped_by": plan.stopped_by,
        **dict.fromkeys(("reference", "saving", "gap", "target", "met")),
    }
