import numpy as np
import pytest

from crewplan.airport.runways import RunwaySettings, check_runways, read_traffic, sequence_runways
from crewplan.airport.runways.search.breeding import decode, encode
from crewplan.airport.runways.search.genetic import rank_fitness
from crewplan.airport.runways.search.pareto import merits, non_dominated, scores

TABLE_3 = np.array(
    [
        [1018, 1100, 1072, 1022, 994, 1066],
        [64988.8, 56622.5, 59488.7, 41369.5, 67218.4, 44634.6],
        [2.7346, 2.6812, 2.3886, 1.9539, 2.8974, 2.0648],
    ]
).T


def test_figures_3_and_4():
    order, codes, decoded = np.array([3, 1, 5, 2, 7, 6, 4, 8]), np.zeros(8, np.int64), np.zeros(8, np.int64)
    encode(order, codes)
    assert codes.tolist() == [3, 1, 3, 1, 3, 2, 1, 1]
    decode(codes, np.arange(1, 9), decoded)
    assert decoded.tolist() == order.tolist()


def test_matrix_29_and_scores_31():
    matrix = [
        [0.8421, 0.8157, 0.8249, 0.8409, 0.8495, 0.8269],
        [0.7799, 0.8329, 0.8156, 0.9108, 0.7646, 0.8962],
        [0.7971, 0.8049, 0.8452, 0.8964, 0.7722, 0.8843],
    ]
    assert pytest.approx(np.array(matrix), abs=1e-4) == merits(TABLE_3).T
    assert scores(TABLE_3, (0.2, 0.4, 0.4)) == pytest.approx([0.7992, 0.8183, 0.8293, 0.8911, 0.7846, 0.8776], abs=1e-4)
    assert non_dominated(np.vstack([TABLE_3, TABLE_3])).tolist() == [0, 3, 4]


def test_rank_fitness():
    assert rank_fitness(np.array([[1.0, 9], [2, 7], [3, 8]])).tolist() == [13.5 + 0, 1 + 13.5, 0 + 1]


def checked(path, **options):
    settings = RunwaySettings(**options)
    traffic = read_traffic(path, settings)
    check = check_runways(traffic, sequence_runways(traffic, settings).schedule, settings)
    assert check.is_legal
    return check


def test_chengdu(data_folder):
    path = data_folder / "runways" / "chengdu.csv"
    assert checked(path, method="fcfs").delay_cost == pytest.approx(82_628.6)
    assert checked(path).delay_cost < 82_628.6 * (1 - 0.6146)
    assert checked(path, objective="delay", max_shift=24).delay_cost <= 7197.8


@pytest.mark.parametrize(("number", "runways", "optimum"), [(1, 1, 700), (5, 3, 170), (6, 1, 24_442), (8, 1, 1950)])
def test_airland(data_folder, number, runways, optimum):
    assert checked(data_folder / "orlib" / "airland" / f"airland{number}.txt", runways=runways).delay_cost == optimum
