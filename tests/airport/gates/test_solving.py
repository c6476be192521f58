import threading
from itertools import permutations, product
from random import Random

import pytest

from benchmarks.gates import paper_day, pudong_settings
from crewplan import InputError, Stop
from crewplan.airport.gates import GateSettings, assign_gates, check_gates, read_gate_day
from crewplan.airport.gates.search.methods import METHODS


def brute_force(day, settings):
    """The least (remote turns, weighted objective) over every choice of gates and every order."""
    turns, flows = day.turns.to_dicts(), [row for row in day.passengers.rows() if row[0] != row[1]]
    distance = {(a, b): 0.5 * walking + 0.1 * baggage for a, b, walking, baggage in day.distances.rows()}
    aboard = {turn["turn"]: sum(flow[2] for flow in flows if turn["turn"] in flow) for turn in turns}

    def waiting(order):
        free = cost = 0
        for turn in order:
            wait = max(0, free - turn["planned"])
            if settings.max_wait is not None and wait > settings.max_wait:
                return float("inf")
            free = turn["planned"] + wait + turn["ground_minutes"] + settings.buffer
            cost += 10 * wait * aboard[turn["turn"]]
        return cost

    def options(turn):
        fitting = [
            gate["gate"] for gate in day.gates.to_dicts() if gate["sizes"] in (None, turn["size"]) or not turn["size"]
        ]
        return [turn["fixed_gate"]] if turn["fixed_gate"] else [*fitting, "remote"]

    results = []
    for gates in product(*map(options, turns)):
        place = dict(zip(day.turns["turn"], gates, strict=True)) | {None: "entrance"}
        cost = sum(passengers * distance[place[a], place[b]] for a, b, passengers in flows)
        for gate in set(gates) - {"remote"}:
            cost += min(map(waiting, permutations(turn for turn in turns if place[turn["turn"]] == gate)))
        if cost < float("inf"):
            results.append((gates.count("remote"), cost))
    return min(results)


@pytest.mark.parametrize("seed", range(45))
def test_default_equals_brute_force(seed, random_day):
    day = random_day(Random(seed), 6, 2 + seed % 2, is_limited=seed % 5 > 0)
    settings = GateSettings(max_wait=[None, 0, 25][seed % 3], buffer=seed % 4 * 5)
    plan = assign_gates(day, settings, seed=seed)
    checked = check_gates(day, plan.assignments, settings)
    remote, cost = brute_force(day, settings)
    assert checked.is_legal
    assert (checked.remote_turns, checked.objective) == (remote, pytest.approx(cost))
    assert settings.max_wait != 0 or plan.most_at_gates == 6 - remote


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["weighted", "walking", "baggage", "waiting"])
@pytest.mark.parametrize("max_wait", [None, 0, 30])
def test_plans_are_legal_and_priced_as_the_checker_prices_them(method, objective, max_wait, random_day):
    day = random_day(Random(f"{method}{objective}{max_wait}"), 25, 5, is_limited=True)
    settings = GateSettings(method=method, objective=objective, max_wait=max_wait, buffer=5)
    plan = assign_gates(day, settings, stop=Stop(iterations=4))
    checked = check_gates(day, plan.assignments, settings)
    assert checked.is_legal
    assert plan.objective == pytest.approx(checked.objective) == plan.history["objective"][-1]


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_and_an_interrupt_still_gives_a_plan(method):
    day, settings = paper_day(30, 0), GateSettings(method=method)
    first, second = (assign_gates(day, settings, seed=3, stop=Stop(iterations=4)) for _ in range(2))
    assert first.assignments.equals(second.assignments)
    interrupt = threading.Event()
    interrupt.set()
    plan = assign_gates(day, settings, interrupt=interrupt)
    assert plan.history["generation"].max() == 0
    assert check_gates(day, plan.assignments, settings).is_legal


def plan_of(tmp_path, rows, **settings):
    (tmp_path / "turns.csv").write_text("turn,arrival,departure,fixed_gate\n" + rows.replace(" ", "\n"))
    settings = GateSettings(**{"terminal": {"gates": 1}} | settings)
    return assign_gates(read_gate_day(tmp_path / "turns.csv", settings), settings).assignments


def test_first_come_first_served_takes_the_gate_that_is_free_soonest(tmp_path):
    rows = "A,00:00,01:00, B,00:10,00:40, C,00:20,00:50, D,00:25,00:35,"
    plan = plan_of(tmp_path, rows, method="fcfs", buffer=5, terminal={"gates": 2})
    assert plan.select("gate", "entering").rows() == [("1", 0), ("2", 10), ("2", 45), ("1", 65)]


@pytest.mark.parametrize("method", METHODS)
def test_fixed_turns_may_need_to_change_order(tmp_path, method):
    plan = plan_of(tmp_path, "A,00:00,02:00,1 B,00:05,00:15,1 C,00:01,00:30,", max_wait=20, method=method)
    assert plan.select("gate", "entering").rows() == [("1", 15), ("1", 5), ("remote", 1)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,08:00,09:00,1 B,09:05,10:00,1", r"row 3: turn 'B' is fixed to gate '1' with 'A'.*buffer = 10"),
        ("A,08:00,09:00,1 B,09:05,10:00,", r"'B' finds no gate with max_wait = 0 and buffer = 10.*held by 'A'"),
        ("A,08:00,09:00,remote", "'A' is fixed to a remote stand"),
    ],
)
def test_conflicts_name_the_turns_and_the_limit(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        plan_of(tmp_path, rows, max_wait=0, buffer=10, remote_stands=False)


def test_a_fixed_gate_must_accept_the_turn(example):
    turns, settings = example
    turns.write_text(turns.read_text().replace("240,B2", "240,A1"))
    with pytest.raises(InputError, match=r"ZZ901/ZZ902.*'A1', which does not accept size wide and arrival type I"):
        assign_gates(read_gate_day(turns, settings), settings)


def test_pudong_has_the_most_turns_at_gates(data_folder):
    settings = pudong_settings(data_folder / "gates")
    day = read_gate_day(data_folder / "gates" / "pucks.csv", settings)
    assert (day.turns.height, day.gates.height, day.passengers.drop_nulls()["passengers"].sum()) == (303, 69, 2751)
    plan = assign_gates(day, settings, stop=Stop(iterations=2))
    checked = check_gates(day, plan.assignments, settings)
    assert checked.is_legal
    assert checked.turns_at_gates == plan.most_at_gates == 256  # as benchmarks.gates.proven_most finds
