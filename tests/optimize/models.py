"""The pairing problem as a plain matrix for SciPy, sharing nothing with the optimiser."""

import numpy as np
from scipy import optimize, sparse

from crewplan.checker.flown import list_legs


def deadhead_seats(table, settings):
    legs = list_legs(table, settings.rules.crew)
    return {flight.leg_id: flight.seats - flight.aboard for flight in legs if flight.seats is not None}


def optimum(costs, seats, is_integer=True):
    """The most legs that can be operated, and the least cost of that. `costs` is by (base, flown)."""
    if not costs:
        return 0, 0.0
    rows = sorted({step for _, flown in costs for step in flown if not step[1] or step[0] in seats})
    number = {step: row for row, step in enumerate(rows)}
    entries = [(number[step], column) for column, (_, flown) in enumerate(costs) for step in flown if step in number]
    matrix = sparse.csr_array((np.ones(len(entries)), np.array(entries).T), shape=(len(rows), len(costs)))
    limits = [optimize.LinearConstraint(matrix, ub=[seats[name] if is_deadhead else 1 for name, is_deadhead in rows])]
    operated = np.array([sum(not is_deadhead for _, is_deadhead in flown) for _, flown in costs])
    how = {"integrality": np.full(len(costs), is_integer), "options": {"mip_rel_gap": 0}}
    most = -optimize.milp(-operated, constraints=limits, **how).fun
    limits.append(optimize.LinearConstraint(operated, lb=most - 1e-7))
    return round(most, 4), optimize.milp(list(costs.values()), constraints=limits, **how).fun
