from dataclasses import fields, replace
from datetime import datetime

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from crewplan import records
from crewplan.records import Crew, CrewJob, CrewPlan, DutySet, PairingPool, Stop
from crewplan.timetable.model import Airport, SourceFile
from tests.building import leg, timetable
from warehouse.artifacts import catalog, codecs, store
from warehouse.artifacts.hashing import hash_frames
from warehouse.db.connection import reading, writing

PAIRING = {
    "base": "TPE",
    "legs": [0, 1],
    "deadheads": [False, True],
    "cost": 0.1 + 0.2,
    "origin": "dive",
    "share": -0.0,
}
POOL = PairingPool(
    pl.DataFrame([PAIRING, PAIRING | {"legs": [1], "deadheads": [False]}], schema=records.POOL_SCHEMA),
    pl.DataFrame([(1, -2.5, None)], schema=records.PRICE_SCHEMA, orient="row"),
    is_complete=True,
    lp_value=None,
    seconds=1.5,
)
JOB = CrewJob(
    2, Crew("74F", "FO"), "give way", Crew("74F", "CA"), 1, {7: 0, 3: 1},
    pl.DataFrame([PAIRING], schema=records.PAIRING_SCHEMA), 2**64 - 1, Stop(iterations=5),
    {7: 1}, pl.DataFrame([PAIRING | {"base": "ANC"}], schema=records.PAIRING_SCHEMA), 29_000_000, None,
)  # fmt: skip
CREW_PLAN = CrewPlan(
    pl.DataFrame([PAIRING], schema=records.CHOSEN_SCHEMA),
    pl.DataFrame(schema=records.UNCOVERED_SCHEMA),
    pl.DataFrame([(0, 0.5, 9.0, 0, "dive")], schema=records.HISTORY_SCHEMA, orient="row"),
    cost=9.0,
    lp_value=8.5,
    lower_bound=None,
)


def stored(run, kind, record):
    """Save a record, and read it back from the file and not from memory."""
    recipe = kind.recipe_of(record)
    with writing(run.warehouse) as connection:
        assert store.save(connection, run, kind, recipe, record)
    with reading(run.warehouse) as connection:
        assert catalog.is_intact(connection, recipe.id)
    return store.load(replace(run, id="a later run"), kind, recipe.id)


def assert_same(left, right):
    for name, value in vars(left).items():
        if isinstance(value, pl.DataFrame):
            assert_frame_equal(value, getattr(right, name), check_exact=True)
        else:
            assert value == getattr(right, name), name


@pytest.mark.parametrize(("kind", "record"), [(codecs.JOB, JOB), (codecs.POOL, POOL), (codecs.CREW_PLAN, CREW_PLAN)])
def test_a_record_comes_back_as_it_was(run, kind, record):
    assert_same(record, stored(run, kind, record))


@pytest.mark.parametrize("count", [0, 300_000])
def test_duties_keep_their_order(run, count):
    number = pl.int_range(count, dtype=pl.Int32)
    duties = DutySet(pl.select(legs=pl.concat_list(number * 7 % 1001, number).list.head(1 + number % 2)), False)
    assert_same(duties, stored(run, codecs.DUTIES, duties))


def test_a_timetable_comes_back_and_shows_times_as_timestamps(run):
    legs = [leg("'); DROP TABLE legs; --", "TPE", "HKG", "08:05", "10:00", pilots=3), leg("乙", "HKG", "TPE", -90, 30)]
    original = replace(
        timetable(legs, [Airport("TPE", "Asia/Taipei", 121.2, 25.1)]),
        sources=(SourceFile("legs.csv", "ab", 10, 2),),
        warnings=("HKG does not balance",),
    )
    sources = stored(run, codecs.SOURCES, codecs.Sources.of(original))
    assert_same(original, sources.added_to(stored(run, codecs.TIMETABLE, original)))
    with reading(run.warehouse) as connection:
        times = connection.execute("SELECT departure FROM legs ORDER BY leg").fetchall()
    assert times == [(datetime(1969, 12, 31, 22, 30),), (datetime(2026, 3, 2, 8, 5),)]


def test_the_sample_job_leaves_no_field_at_its_default():
    """So a field that is added to a job and not stored cannot pass the test of coming back."""
    never_stored = ("resumed", "is_proving")  # both are set after a job is loaded
    assert len([one for one in fields(CrewJob) if one.name not in never_stored]) == 13


def test_a_jobs_id_ignores_the_clock_and_nothing_else():
    def id_with(**changes):
        return codecs.JOB.recipe_of(replace(JOB, **changes)).id

    assert id_with(stop=Stop(12.3, 5)) == id_with(seats_left={3: 1, 7: 0}) == id_with()
    changes = {"stop": Stop(None, 6), "seats_left": {7: 0}, "seed": 1, "warm_start": JOB.warm_start.clear()}
    assert len({id_with(), *(id_with(**{name: value}) for name, value in changes.items())}) == 5


def test_the_first_to_store_a_recipe_stands(run):
    recipe, other = codecs.POOL.recipe(job="a"), replace(run, id="other")
    with writing(run.warehouse) as connection:
        assert store.save(connection, run, codecs.POOL, recipe, POOL)
        assert not store.save(connection, other, codecs.POOL, recipe, replace(POOL, seconds=9.0))
    assert_same(POOL, store.load(other, codecs.POOL, recipe.id))


@pytest.mark.parametrize(
    "tampering",
    [
        "UPDATE pool_pairings SET cost = 0.3",
        "UPDATE pool_pairings SET deadheads = [true, false] WHERE pairing = 0",
        "UPDATE pool_pairings SET pairing = 5 WHERE pairing = 1",
        "UPDATE pool_pairings SET pairing = 1 - pairing",
        "UPDATE leg_prices SET seat_price = 0",
        "DELETE FROM leg_prices",
    ],
)
def test_an_altered_row_is_noticed(run, tampering):
    stored(run, codecs.POOL, POOL)
    with writing(run.warehouse) as connection:
        connection.execute(tampering)
        assert not catalog.is_intact(connection, codecs.POOL.recipe_of(POOL).id)


def test_a_hash_sees_where_values_end():
    columns = [["ab", "c"], ["a", "bc"], ["abc", ""], ["abc", None], [[1, 2], [3]], [[1], [2, 3]], [[1, 2, 3], []]]
    assert len({hash_frames({"t": pl.DataFrame({"c": column})}) for column in columns}) == len(columns)
