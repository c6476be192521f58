import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from benchmarks.orlib import read_best_known, read_instance
from crewplan import InputError, solve_cover
from crewplan.optimize.cover import NoCoverError

METHODS = ["hybrid", "kornilakis", "zeren", "exact"]
TRIANGLE = sparse.csr_array([[1, 0, 1], [1, 1, 0], [0, 1, 1]])


@pytest.mark.parametrize("partition", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_hybrid_matches_brute_force(random_problem, every_choice, seed, partition):
    rng = np.random.default_rng(seed)
    costs, matrix = random_problem(seed, int(rng.integers(1, 8)), 12, 0.3)
    costs = [costs, costs / 7, costs * (rng.random(12) < 0.7), costs * 1e-12, costs * 1e25][seed % 5]
    covers = every_choice(12) @ matrix.T
    totals = (every_choice(12) @ costs)[(covers == 1 if partition else covers >= 1).all(axis=1)]
    if not len(totals):
        with pytest.raises(NoCoverError, match="hold no partition"):
            solve_cover(costs, matrix, partition=True)
        return
    result = solve_cover(costs, matrix, partition=partition)
    counts = matrix[:, result.columns].sum(axis=1)
    assert (counts == 1 if partition else counts >= 1).all()
    expected = pytest.approx(totals.min(), rel=1e-9, abs=0)
    assert result.cost == expected and costs[result.columns].sum() == expected
    assert result.is_optimal and result.lower_bound == result.cost


@pytest.mark.parametrize("seed", range(2))
def test_a_partition_wider_than_its_first_core_matches_highs(random_problem, seed):
    costs, matrix = random_problem(seed, 18, 700, 0.25)
    result = solve_cover(costs, matrix, partition=True)
    assert result.is_optimal and (matrix[:, result.columns].sum(axis=1) == 1).all()
    assert result.cost == round(milp(costs, constraints=LinearConstraint(matrix, 1, 1), integrality=1).fun)


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
def test_every_sparse_format(layout, kind):
    assert solve_cover([2, 3, 4], getattr(sparse, f"{layout}_{kind}")(TRIANGLE)).columns.tolist() == [0, 1]


@pytest.mark.parametrize("partition", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_stored_zeros_duplicates_and_empty_columns(method, partition):
    entries = np.array([0, 0, 128, 128, 1], dtype=np.uint8)
    matrix = sparse.csc_array((entries, [0, 1, 0, 0, 1], [0, 2, 4, 4, 5]), shape=(2, 4))
    result = solve_cover([0.1, 2.5, 0, 0], matrix, partition=partition, method=method, iterations=5)
    assert (result.columns.tolist(), result.cost) == ([1, 3], 2.5)
    assert matrix.data.tolist() == [0, 0, 128, 128, 1]


def test_no_rows_need_no_columns():
    assert solve_cover([1, 2], sparse.csr_array((0, 2))).columns.tolist() == []


@pytest.mark.parametrize("method", METHODS)
def test_no_time_still_gives_a_cover(random_problem, method):
    costs, matrix = random_problem(0, 50, 300, 0.05)
    result = solve_cover(costs, matrix, method=method, time_limit=0)
    assert matrix[:, result.columns].sum(axis=1).min() >= 1 and result.history[-1].generation == 0


@pytest.mark.parametrize("method", METHODS)
def test_an_odd_cycle_has_no_partition(method):
    with pytest.raises(NoCoverError, match="partition"):
        solve_cover([2, 3, 4], TRIANGLE, partition=True, method=method, iterations=10)


@pytest.mark.parametrize(
    ("method", "partition"), [("hybrid", False), ("hybrid", True), ("zeren", False), ("kornilakis", False)]
)
def test_a_seed_repeats_on_any_number_of_threads(random_problem, method, partition):
    costs, matrix = random_problem(3, *((18, 400, 0.25) if partition else (60, 100, 0.1)))
    costs += 30 * partition * matrix.sum(axis=0)  # so that the first fair partition is not yet proven
    first, second = (
        solve_cover(costs, matrix, partition=partition, method=method, seed=7, iterations=2, threads=threads)
        for threads in (1, 3)
    )
    assert first.columns.tolist() == second.columns.tolist() and first.history[-1].generation > 0
    assert [step._replace(seconds=0) for step in first.history] == [step._replace(seconds=0) for step in second.history]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"costs": [1, np.nan, 1]}, "NaN.* column 1 "),
        ({"costs": [-1, 1, np.inf]}, "columns 0, 2 "),
        ({"costs": [1, 2]}, "2 costs for a matrix of 3 rows and 3 columns"),
        ({"costs": [[1, 2, 3]]}, "flat list"),
        ({"costs": [[1, 2], [3]]}, "flat list"),
        ({"costs": ["a", "b", "c"]}, "flat list"),
        ({"matrix": sparse.csr_array([[1, 1, 1], [0, 0, 0]])}, "No column covers row 1 "),
        ({"matrix": sparse.csr_array([[1, np.nan, -1]])}, "entry in columns 1, 2 "),
        ({"matrix": sparse.coo_array(np.ones(3))}, "not a table"),
        ({"matrix": None}, "not a table"),
        ({"method": "chang"}, "hybrid, kornilakis, zeren, exact"),
        ({"time_limit": np.nan}, "time_limit is nan"),
        ({"seed": -1}, "seed is -1"),
        ({"iterations": 1.5}, "iterations is 1.5"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        solve_cover(**{"costs": [2, 3, 4], "matrix": TRIANGLE, **change})


@pytest.mark.parametrize("name", ["scp/scp41", "scp/rail516", "spp/sppnw42", "spp/sppkl01"])
def test_or_library_optima(data_folder, name):
    path = data_folder / "orlib" / f"{name}.txt"
    instance = read_instance(path)
    result = solve_cover(instance.costs, instance.matrix, partition=instance.partition)
    assert result.is_optimal and result.cost == read_best_known(path.parent)[instance.name].value


@pytest.mark.parametrize(("name", "text"), [("scp0", "2 3  5 6 7  2 1 3  1 2"), ("rail0", "2 3  5 1 1  6 1 2  7 1 1")])
def test_both_or_library_layouts(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    instance = read_instance(tmp_path / name)
    assert (instance.costs.tolist(), instance.matrix.toarray().tolist()) == ([5, 6, 7], [[1, 0, 1], [0, 1, 0]])
    (tmp_path / name).write_text(text[:-2])
    with pytest.raises(InputError, match="Cannot read"):
        read_instance(tmp_path / name)
