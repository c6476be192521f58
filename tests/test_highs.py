import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from scipy import sparse

from crewplan.highs import solve_binary

TRIANGLE = sparse.csr_array([[1, 0, 1], [1, 1, 0], [0, 1, 1]])


def test_an_odd_cycle_needs_two_whole_columns(capfd):
    result = solve_binary([2, 3, 4], TRIANGLE, 1, np.inf)
    assert (result.values.tolist(), result.cost, result.bound, result.is_optimal) == ([1, 1, 0], 5, 5, True)
    assert capfd.readouterr() == ("", "")


def test_continuous_columns_take_halves():
    result = solve_binary([2, 3, 4], TRIANGLE, 1, np.inf, is_integer=False)
    assert (result.cost, result.bound) == pytest.approx((4.5, 4.5))


def test_upper_bounds_allow_several_of_a_column():
    assert solve_binary([1, 5], sparse.csr_array([[1, 1]]), 4, 4, upper=[3, 9]).values.tolist() == [3, 1]


def test_infeasible_is_told_from_unfinished():
    assert solve_binary([2, 3, 4], TRIANGLE, 1, 1).is_infeasible
    unfinished = solve_binary([2, 3, 4], TRIANGLE, 1, np.inf, seconds=0)
    assert unfinished.values is None and not unfinished.is_infeasible


def test_only_a_feasible_start_comes_back_from_an_interrupted_solve():
    stop = threading.Event()
    stop.set()
    assert solve_binary([2, 3, 4], TRIANGLE, 1, np.inf, start=[0, 1, 1], interrupt=stop).cost == 7
    assert solve_binary([2, 3, 4], TRIANGLE, 1, np.inf, start=[0, 0, 1], interrupt=stop).values is None


def test_no_columns():
    assert solve_binary([], sparse.csc_array((2, 0)), 0, 1).is_optimal
    assert solve_binary([], sparse.csc_array((2, 0)), 1, 1).is_infeasible


def test_threads_that_already_ran_highs_with_another_thread_count():
    def solve(seed):
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 3)
        other.minimize(other.addBinary())
        return solve_binary([2, 3, 4], TRIANGLE, 1, np.inf, seed=2**62 + seed, interrupt=threading.Event()).cost

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, range(4))) == [5] * 4
