import random
import threading
from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from crewplan.airport.runways import (
    RunwaySettings,
    Traffic,
    check_runways,
    read_traffic,
    sequence_runways,
    write_example,
)
from crewplan.airport.runways.writing import clock_text
from crewplan.errors import InputError
from crewplan.records import Stop

WINDOWS = "flight,movement,wake,estimated,cost_per_second,earliest,latest"


def brute_force(traffic, settings):
    rows = traffic.movements.rows(named=True)
    gap = {(leader, follower): seconds for leader, follower, seconds in traffic.separations.rows()}
    costs = []
    for order in permutations(rows):
        if any(abs(place - row["position"]) > settings.max_shift for place, row in enumerate(order, 1)):
            continue
        for runways in product(range(settings.runways), repeat=len(rows)):
            done = []
            for row, runway in zip(order, runways, strict=True):
                behind = [t + gap[other["category"], row["category"]] for other, r, t in done if r == runway]
                turn = [t + (other["position"] > row["position"]) for other, _, t in done[-1:]]
                done.append((row, runway, max([row["estimated"], *behind, *turn])))
            costs.append(sum(row["late_cost"] * max(0, t - row["estimated"] - 20) for row, _, t in done))
    return min(costs)


@pytest.mark.parametrize("seed", range(12))
def test_equals_brute_force(read, seed):
    dice = random.Random(seed)
    lines = [
        f"F{n},{dice.choice('AD')},{dice.choice('LMH')},{clock_text(dice.randrange(5) * 30)},{dice.randint(1, 60)}"
        for n in range(6)
    ]
    separations = {"H arrival": {"L arrival": 300}, "M departure": {"L": 20}}
    limits = {"runways": 1 + seed % 2, "max_shift": (0, 1, 2, 6)[seed % 4 - seed // 4], "free_delay_seconds": 20}
    traffic, settings = read(*lines, objective="delay", separations=separations, **limits)
    check = check_runways(traffic, sequence_runways(traffic, settings).schedule, settings)
    assert check.is_legal
    assert check.delay_cost == brute_force(traffic, settings)


def exact_landing_cost(planes, gaps, runways):
    """Beasley's model. Columns: early, late, runway, and whether one lands ahead of another on its runway."""
    n = len(planes)
    earliest, target, latest, early_cost, late_cost = np.array(planes).T
    unit = np.eye(2 * n + n * runways + n * n)
    delay, on = unit[n : 2 * n] - unit[:n], unit[2 * n : -n * n].reshape(n, runways, -1)
    ahead = unit[-n * n :].reshape(n, n, -1)
    rows = [(on[i].sum(axis=0), 1) for i in range(n)]
    for i, j in permutations(range(n), 2):
        rows.append((delay[j] - delay[i] - 500 * ahead[i, j], gaps[i][j] - 500 + target[i] - target[j]))
        rows += [(ahead[i, j] + ahead[j, i] - on[i, r] - on[j, r], -1) for r in range(runways)]
    rest = len(unit) - 2 * n
    return milp(
        np.r_[early_cost, late_cost, np.zeros(rest)],
        constraints=LinearConstraint(np.array([row for row, _ in rows]), [least for _, least in rows]),
        bounds=Bounds(0, np.r_[target - earliest, latest - target, np.ones(rest)]),
        integrality=np.arange(len(unit)) >= 2 * n,
    ).fun


@pytest.mark.parametrize("seed", range(16))
def test_equals_highs_with_early_costs_and_uneven_separations(read, seed):
    dice, runways = random.Random(seed), 1 + seed % 2
    targets = [dice.randint(50, 70) for _ in range(6)]
    planes = [(t - dice.randint(0, 30), t, t + dice.randint(5, 60), *dice.choices(range(1, 9), k=2)) for t in targets]
    gaps = [dice.choices([3, 8, 15, 30], k=6) for _ in planes]
    lines = [" ".join(map(str, [0, *plane, *row])) for plane, row in zip(planes, gaps, strict=True)]
    traffic, settings = read(*lines, header="6 0", runways=runways)
    check = check_runways(traffic, sequence_runways(traffic, settings).schedule, settings)
    assert check.is_legal
    assert check.delay_cost == pytest.approx(exact_landing_cost(planes, gaps, runways), abs=1e-3)


@pytest.mark.parametrize("method", ["hybrid", "window-ga", "ga", "fcfs"])
@pytest.mark.parametrize("size", [1, 2, 80])
def test_every_option_is_legal_and_measured_as_the_checker_does(read, method, size):
    dice, lines = random.Random(size), []
    for n in range(size):
        at = 600 + dice.randrange(size * 45)
        earliest = clock_text(at - 90) if n % 3 == 0 else ""
        lines.append(f"F{n},{dice.choice('AD')},{dice.choice('LMH')},{clock_text(at)},{n % 7},{earliest},")
    traffic, settings = read(*lines, header=WINDOWS, method=method, max_shift=3)
    plan = sequence_runways(traffic, settings, stop=Stop(iterations=2))
    for option in plan.options.rows(named=True):
        check = check_runways(traffic, plan.option_schedules.filter(option=option["option"]), settings)
        assert check.is_legal
        assert [check.span, check.delay_cost, check.workload] == pytest.approx(list(option.values())[1:4])
    picked = plan.options.filter("is_picked")
    assert picked["score"].item() == plan.options["score"].max()
    assert plan.schedule["cost"].sum() == pytest.approx(picked["delay_cost"].item())
    again = sequence_runways(Traffic(traffic.movements, traffic.separations), settings, stop=Stop(iterations=2))
    assert again.schedule.equals(plan.schedule)


def test_the_example_follows_the_weights_and_survives_an_interrupt(tmp_path):
    traffic = read_traffic(write_example(tmp_path), RunwaySettings())
    with pytest.raises(InputError, match="already exists"):
        write_example(tmp_path)
    calm = sequence_runways(traffic, RunwaySettings(weights={"span": 0, "delay_cost": 0}), stop=Stop(iterations=1))
    assert calm.options.filter("is_picked")["workload"].item() == 0
    usual = sequence_runways(traffic, RunwaySettings(), stop=Stop(iterations=1))
    assert usual.schedule["cost"].sum() < usual.first_come["cost"].sum()
    interrupt = threading.Event()
    interrupt.set()
    plan = sequence_runways(traffic, RunwaySettings(), interrupt=interrupt)
    assert plan.stopped_by == "interrupt"
    assert check_runways(traffic, plan.schedule, RunwaySettings()).is_legal


def test_a_conflict_names_only_its_flights(read):
    lines = ["A,A,M,10:00,1", "B,A,M,10:00,1", "C,A,M,10:00:10,1", "D,D,M,10:00,1", "E,A,M,10:03,1"]
    with pytest.raises(InputError, match=r"A, B, C cannot all .* 2 runways within max_arrival_delay_seconds = 60"):
        sequence_runways(*read(*lines, max_arrival_delay_seconds=60))


def test_a_conflict_with_the_shift_limit(read):
    lines = ["A,A,H,10:00,1,,", "B,A,M,10:00:10,1,,10:00:20"]
    with pytest.raises(InputError, match=r"max_shift = 0.* B would .*\(10:00:20\).*1 is enough"):
        sequence_runways(*read(*lines, header=WINDOWS, runways=1, max_shift=0))
    with pytest.raises(InputError, match="Try the method hybrid"):
        sequence_runways(*read(*lines, header=WINDOWS, runways=1, method="fcfs"))


def test_an_earliest_time_past_the_delay_limit(read):
    with pytest.raises(InputError, match=r"row 2: .* A is past max_departure_delay_seconds = 5"):
        sequence_runways(*read("A,D,H,10:00,1,10:01,", header=WINDOWS, max_departure_delay_seconds=5))
