"""Trace how one leg came to be crewed as it is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.validation import did_you_mean
from crewplan.report.records import Report
from crewplan.report.tables import Block, Grid
from crewplan.timetable.model import Timetable
from warehouse.db.connection import Connection, query, reading
from warehouse.runs import registry
from warehouse.runs.load import problem_of, report_of
from warehouse.runs.registry import Run

MAX_SHOWN = 3  # example legs, duties or pairings in a list, so that the answer fits a screen
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class StoredSearch:
    """What a job had for the leg. `duties` and `pairings` are None when they were pruned or never made."""

    job: int
    price: float | None
    duties: pl.DataFrame | None  # those that hold it
    pairings: pl.DataFrame | None  # those that operate it, by rising `reduced_cost`
    pruned_at: datetime | None


def explain_leg(run: Run, leg_id: str) -> list[Block]:
    timetable = problem_of(run).timetable
    leg = _find_leg(timetable, leg_id)
    with reading(run.warehouse) as connection:
        record = registry.read(connection, run)
        searches = _searches(connection, run, leg)
    blocks: list[Block] = [*_heading(leg), ""]
    report = report_of(run) if record.check_id else None
    if report is None:
        blocks += [f"The run is {record.status}, and has no plan.", ""]
    else:
        blocks += _in_plan(report, leg)
    return blocks + _in_search(searches, timetable, report, leg)


def _find_leg(timetable: Timetable, leg_id: str) -> Row:
    legs = timetable.legs.with_row_index("leg")
    if (found := legs.filter(pl.col("leg_id") == leg_id)).height:
        return found.row(0, named=True)
    same_flight = legs.filter(pl.col("flight") == leg_id)["leg_id"]
    if len(same_flight):
        remedy = f"That is a flight; name one of its legs, such as {', '.join(same_flight[:MAX_SHOWN])}"
    else:
        remedy = f"{did_you_mean(leg_id, legs['leg_id'].to_list())}Give a leg_id as in plan.csv"
    raise InputError(Fault(f"the run has no leg {leg_id}", remedy))


def _heading(leg: Row) -> Iterator[str]:
    departure, arrival = (datetime.fromtimestamp(leg[name] * 60, UTC) for name in ("departure", "arrival"))
    facts = "".join(f", {name} {leg[name]}" for name in ("flight", "fleet", "tail") if leg[name])
    yield f"Leg {leg['leg_id']}{facts}"
    yield f"{leg['origin']} {departure:%Y-%m-%d %H:%M} to {leg['destination']} {arrival:%Y-%m-%d %H:%M} UTC"
    yield f"Read from {leg['source_file']}" + (f", row {leg['source_row']}." if leg["source_row"] else ".")
    if leg["deadhead_only"]:
        yield "Our crews only ride this flight."


def _in_plan(report: Report, leg: Row) -> list[Block]:
    checked = report.checked
    aboard = checked.legs.filter(leg_id=leg["leg_id"]).sort("deadhead", maintain_order=True)
    rows = []
    for rank, name, base, deadhead in aboard["rank", "pairing_id", "base", "deadhead"].rows():
        flown = checked.legs.filter(rank=rank, pairing_id=name)
        cost = checked.pairings.filter(rank=rank, pairing_id=name)["objective"].sum()
        role = "deadheads" if deadhead else "operates"
        rows.append((rank, role, name, base, _route(flown["leg_id"], flown["deadhead"]), f"{cost:,.2f}"))
    title = "Chosen pairings" if checked.is_legal else "Pairings of the rejected plan"
    blocks: list[Block] = [Grid(title, ("Rank", "Role", "Pairing", "Base", "Legs", "Cost"), rows, 5)] if rows else []
    uncovered = report.uncovered.filter(leg_id=leg["leg_id"])
    blocks += [f"Uncovered for {rank}: {reason}" for rank, reason in uncovered["rank", "reason"].rows()]
    return [*blocks, *_seats(report, leg, aboard.filter("deadhead"))]


def _seats(report: Report, leg: Row, deadheading: pl.DataFrame) -> list[Block]:
    ledger = report.plan.ledger.filter(leg=leg["leg"])
    if ledger.is_empty():
        return [f"Deadheads aboard: {deadheading.height}." if deadheading.height else "Nobody deadheads on it.", ""]
    rows = [
        (
            f"{row['fleet']} {row['rank']}".strip(),
            ", ".join(deadheading.filter(rank=row["rank"])["pairing_id"]) if row["used"] else "",
            *(str(row[name]) for name in ("left_before", "reserved", "used")),
        )
        for row in ledger.to_dicts()
    ]
    title = f"Deadhead seats: {ledger['used'].sum()} of {ledger['quota'][0]} taken"
    return [Grid(title, ("Crew", "Pairings", "Left to it", "Reserved", "Took"), rows, 2)]


def _searches(connection: Connection, run: Run, leg: Row) -> dict[str, StoredSearch]:
    """What the search stored about the leg, by rank.

    A rank that copied or repaired a plan is shown the fuller pool that the plan came from.
    """
    sql = """
        SELECT r.*, j.follows FROM run_jobs r JOIN jobs j ON j.artifact_id = r.job_id
        WHERE r.run_id = ? AND r.fleet = ? ORDER BY r.job"""
    jobs = {job["job"]: job for job in query(connection, sql, run.id, leg["fleet"]).to_dicts()}
    by_rank: dict[str, list[Row]] = {}
    for job in jobs.values():
        source = job
        while source["purpose"] != "plan" and source["follows"] in jobs:
            source = jobs[source["follows"]]
        by_rank.setdefault(job["rank"], []).append(source)
    found = {}
    for rank, sources in by_rank.items():
        # A rank that was planned region by region has the leg's price in one of its jobs.
        searches = [_search(connection, job, leg["leg"]) for job in {job["job"]: job for job in sources}.values()]
        found[rank] = next((search for search in searches if search.price is not None), searches[0])
    return found


def _search(connection: Connection, job: Row, leg: int) -> StoredSearch:
    sql = "SELECT artifact_id, pruned_at FROM artifacts WHERE artifact_id IN (?, ?)"
    pruned = dict(connection.execute(sql, [job["duties_id"], job["pairings_id"]]).fetchall())
    whole = {artifact_id for artifact_id, pruned_at in pruned.items() if pruned_at is None}
    sql = "SELECT price FROM leg_prices WHERE artifact_id = ? AND leg = ?"
    prices = connection.execute(sql, [job["pairings_id"], leg]).fetchall()
    return StoredSearch(
        job["job"],
        prices[0][0] if prices else None,
        query(connection, _DUTIES, job["duties_id"], leg) if job["duties_id"] in whole else None,
        query(connection, _PAIRINGS, job["pairings_id"], leg) if job["pairings_id"] in whole else None,
        next(filter(None, pruned.values()), None),
    )


def _in_search(searches: dict[str, StoredSearch], timetable: Timetable, report: Report | None, leg: Row) -> list[Block]:
    if report is not None:
        operating = report.checked.legs.filter(leg_id=leg["leg_id"], deadhead=False)["rank"]
        needed = {*operating, *report.checked.uncovered.filter(leg_id=leg["leg_id"])["rank"]}
        searches = {rank: search for rank, search in searches.items() if rank in needed}
    if not searches:
        return []
    ids = timetable.legs["leg_id"]
    counts = [
        (rank, str(one.job), "" if one.price is None else f"{one.price:,.2f}", *_counts(one))
        for rank, one in searches.items()
    ]
    headers = ("Rank", "Job", "Price", "Duties that hold it", "Pairings that operate it")
    blocks: list[Block] = [Grid("The search", headers, counts)]
    duties = next((one.duties for one in searches.values() if one.duties is not None), None)
    if duties is not None and duties.height:
        rows = [(str(duty), ", ".join(ids.gather(legs))) for duty, legs in duties.head(MAX_SHOWN).rows()]
        blocks.append(Grid("Its shortest duties", ("Duty", "Legs"), rows, 2))
    if others := [row for rank, one in searches.items() for row in _alternatives(rank, one, ids, report, leg)]:
        blocks.append(Grid("Nearest alternatives", ("Rank", "Base", "Legs", "Cost", "Above prices"), others, 3))
    if pruned_at := next((one.pruned_at for one in searches.values() if one.pruned_at), None):
        blocks.append(
            f"Duties or generated pairings were pruned on {pruned_at:%Y-%m-%d}. Prices and the plan are kept."
        )
    return blocks


def _counts(search: StoredSearch) -> Iterator[str]:
    for rows in (search.duties, search.pairings):
        yield f"{rows.height:,}" if rows is not None else "pruned" if search.pruned_at else "not made"


def _alternatives(
    rank: str, search: StoredSearch, ids: pl.Series, report: Report | None, leg: Row
) -> list[Sequence[str]]:
    chosen = []
    if report is not None:
        mine = report.checked.legs.filter(rank=rank)
        for name in mine.filter(leg_id=leg["leg_id"], deadhead=False)["pairing_id"]:
            flown = mine.filter(pairing_id=name)
            chosen.append((flown["base"][0], _route(flown["leg_id"], flown["deadhead"])))
    rows: list[Sequence[str]] = [
        (rank, base, route, f"{cost:,.2f}", f"{round(reduced_cost, 2) + 0:,.2f}")
        for base, legs, deadheads, cost, reduced_cost in (
            [] if search.pairings is None else search.pairings.head(MAX_SHOWN + 1).rows()
        )
        if (base, route := _route(ids.gather(legs), deadheads)) not in chosen
    ]
    return rows[:MAX_SHOWN]


def _route(leg_ids: pl.Series, deadheads: pl.Series | list[bool]) -> str:
    return ", ".join(
        f"{leg_id} (DH)" if is_deadhead else leg_id for leg_id, is_deadhead in zip(leg_ids, deadheads, strict=True)
    )


_DUTIES = "SELECT duty, legs FROM duties WHERE artifact_id = ? AND list_contains(legs, ?) ORDER BY len(legs), duty"
# The reduced cost is what the relaxation would lose by taking the pairing.
_PAIRINGS = """
    WITH holding AS (FROM pool_pairings WHERE artifact_id = $1 AND NOT deadheads[list_position(legs, $2)]),
    dual_sums AS (
        SELECT pairing, sum(if(deadhead, -seat_price, price)) AS dual_sum
        FROM (SELECT pairing, unnest(legs) AS leg, unnest(deadheads) AS deadhead FROM holding)
        JOIN (FROM leg_prices WHERE artifact_id = $1) USING (leg) GROUP BY pairing
    )
    SELECT base, legs, deadheads, cost, cost - coalesce(dual_sum, 0) AS reduced_cost
    FROM holding LEFT JOIN dual_sums USING (pairing) ORDER BY round(reduced_cost, 2), cost, pairing"""
