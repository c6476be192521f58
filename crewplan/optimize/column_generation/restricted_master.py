"""Column generation over the legs that a set of fixed pairings leaves open."""

import numpy as np

from crewplan.generate.network.records import NEVER, Array
from crewplan.generate.pairings.arrays import Pairings, join, no_pairings
from crewplan.generate.pairings.labeling import LabelingParams
from crewplan.optimize.column_generation.augmented_lagrangian import Rows, SweepParams, improve, reduced_costs
from crewplan.optimize.column_generation.columns import as_columns, count_barred, first_seen, spread_out
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.problem import Problem
from crewplan.stopping import Budget

# These are in units of Problem.scale.
PENALTY_PARAMETER = 0.3
MARGIN = 0.15
MIN_GAIN = 0.002
HEADROOM = 1.0  # how far a price may rise above its first value before its ceiling has to be raised

BOX_GROWTH = 1.5  # of a price's box, each round that the price presses on it
NEW_PER_LEG = 4  # a round adds about this many pairings through any one leg
POOL_PER_LEG = 12
LEGS_PER_STRAGGLER = 2000
BASES_A_ROUND, MANY_LEGS = 4, 4000


class RestrictedMaster:
    """A pool of pairings, their shares and the rows' prices, improved a round at a time."""

    def __init__(self, pricer: Pricer, duals: Array | None, rng: np.random.Generator, origin: int) -> None:
        self.problem, self.pricer, self.rng, self.origin = pricer.problem, pricer, rng, origin
        self.legs = len(pricer.leg_costs)
        self.rows = _first_rows(self.problem, duals)
        self.shortfalls = self._earlier_shortfalls = np.zeros(len(self.rows.duals))
        self.fixed, self.pool, self.primal = no_pairings(), no_pairings(), np.zeros(0)
        self._turn = 0
        self.fix(self.fixed)

    @property
    def is_open(self) -> Array:
        return self.pricer.leg_costs["can_operate"]

    @property
    def room(self) -> Array:
        """What the fixed pairings leave of each row's limit."""
        return self.rows.targets

    @property
    def is_lost(self) -> Array:
        """The open legs whose price has risen as far as it can."""
        return self.is_open & (self.rows.duals[: self.legs] > 0.97 * self.problem.uncovered_cost)

    @property
    def value(self) -> float:
        """The cost of the open legs, without the lost ones. What the shares still miss is taken at its price."""
        missed = self.rows.duals * self.shortfalls
        return float(
            self.pool.costs @ self.primal + missed[self.rows.live].sum() - missed[: self.legs][self.is_lost].sum()
        )

    def fix(self, pairings: Pairings) -> None:
        """Commit to pairings. Others in the pool that operate their legs go on as deadheads there, if they may."""
        problem, leg_costs, seats = self.problem, self.pricer.leg_costs, self.room[self.legs : 2 * self.legs]
        self.fixed = join([self.fixed, pairings])
        seats -= problem.count_by_leg(pairings.deadheaded)
        self.room[2 * self.legs :] -= problem.base_rows.loads(pairings)
        self.pricer.close(pairings.operated, seats <= 0)
        is_limited = leg_costs["can_deadhead"] & (problem.seats != NEVER)
        is_live = np.concatenate([self.is_open, is_limited, np.ones(problem.base_rows.size, bool)])
        self.rows = self.rows._replace(live=np.flatnonzero(is_live))
        pool, primal = self.pool, self.primal
        if pool.size:
            barred = count_barred(pool, leg_costs)
            self.pool, self.primal = pool.take(barred == 0), primal[barred == 0]
            deadheading = pool.take((barred > 0) & (barred <= 2) & (primal > 1e-3))
            self.add(
                problem.evaluate(
                    deadheading._replace(deadheads=deadheading.deadheads | ~self.is_open[deadheading.legs]), self.origin
                )
            )

    def add(self, pairings: Pairings, primal: Array | None = None) -> int:
        """Put into the pool those pairings that are legal, new and possible here. Returns how many."""
        wanted = np.flatnonzero(np.isfinite(pairings.costs) & (count_barred(pairings, self.pricer.leg_costs) == 0))
        wanted = wanted[first_seen(pairings.keys[wanted], self.pool.keys.copy())]
        self.pool = join([self.pool, pairings.take(wanted)])
        self.primal = np.append(self.primal, np.zeros(len(wanted)) if primal is None else primal[wanted])
        return len(wanted)

    def solve(self, scans: int) -> None:
        """Improve the shares and prices for the pool as it is."""
        schedule = SweepParams(scans, 10, MARGIN * self.problem.scale, 0.5, int(self.rng.integers(2**62)))
        self.shortfalls = improve(as_columns(self.problem, self.pool), self.rows, self.primal, schedule)

    def widen_dual_box(self, growth: float = BOX_GROWTH) -> bool:
        """Make it dearer to miss the rows that are still missed. Tells whether such prices are still rising."""
        most, rows = self.problem.uncovered_cost, self.rows
        legs = rows.live[: np.searchsorted(rows.live, self.legs)]
        short = legs[(rows.duals[legs] > 0.97 * rows.dual_upper[legs]) & (rows.dual_upper[legs] < most)]
        rows.dual_upper[short] = np.minimum(rows.dual_upper[short] * growth, most)
        over = legs[(rows.duals[legs] < 0.97 * rows.dual_lower[legs]) & (self.shortfalls[legs] < -0.01)]
        rows.dual_lower[over] = np.maximum(rows.dual_lower[over] * growth, -4 * most)
        # A seat or base row that stays a little overfull moves its price too slowly for pricing to look elsewhere.
        limits = rows.live[len(legs) :]
        now, then = self.shortfalls[limits], self._earlier_shortfalls[limits]
        is_overfull = (now < -0.02) & (rows.duals[limits] > 0.97 * rows.dual_lower[limits])
        stuck = limits[is_overfull & (np.abs(now - then) < 0.05 * np.abs(now))]
        rows.duals[stuck] = np.maximum(rows.duals[stuck] * growth, rows.dual_lower[stuck])
        self._earlier_shortfalls = self.shortfalls
        is_new = is_overfull & (then == 0)
        # On a large month some price is always rising, and waiting for each would never end.
        return bool((self.shortfalls[short] > 0.02).sum() + len(stuck) + is_new.sum() > len(legs) // LEGS_PER_STRAGGLER)

    def force_cover(self) -> None:
        """Price the open legs as high as they go, and allow any number of deadheads to reach them."""
        self.pricer.allow_all_deadheads()
        self.rows.duals[: self.legs][self.is_open] = self.problem.uncovered_cost
        self.rows.dual_upper[: self.legs][self.is_open] = self.problem.uncovered_cost

    def generate(self, width: int, budget: Budget) -> float:
        """One pricing pass. Returns roughly how much the new pairings could save."""
        problem, duals = self.problem, self.rows.duals
        if problem.hook is not None and self.rng.random() < 0.5:
            # Pricing cannot see the hook, and at the same prices would propose the same rejected pairings for ever.
            duals = duals.copy()
            duals[: self.legs] += self.rng.normal(0, 0.2 * problem.scale, self.legs)
        new, reduced, _ = self.pricer.propose(
            duals, LabelingParams(width, False, -MIN_GAIN * problem.scale), budget, self._next_bases()
        )
        room = np.full(self.legs, NEW_PER_LEG if problem.hook is None else 3 * NEW_PER_LEG)
        chosen = spread_out(new, np.argsort(reduced, kind="stable"), room, 0.5)
        added = self.add(problem.evaluate(new.take(chosen), self.origin))
        fresh = self.pool.take(np.arange(self.pool.size - added, self.pool.size))
        return float(-np.minimum(self.reduced_costs(fresh), 0).sum() / NEW_PER_LEG)

    def _next_bases(self) -> list[int]:
        """Many bases take turns on a large month: a round has no room for all that they would propose."""
        bases = list(self.problem.bases)
        if len(bases) <= BASES_A_ROUND or self.is_open.sum() < MANY_LEGS:
            return bases
        self._turn += BASES_A_ROUND
        return [bases[(self._turn + place) % len(bases)] for place in range(BASES_A_ROUND)]

    def reduced_costs(self, pairings: Pairings) -> Array:
        return reduced_costs(as_columns(self.problem, pairings), self.rows.duals)

    def prune(self) -> None:
        """Drop the least promising pairings of a pool that has grown large."""
        most = max(POOL_PER_LEG * int(self.is_open.sum()), 5000)
        if self.pool.size > most:
            reduced = np.where(self.primal > 0, -np.inf, self.reduced_costs(self.pool))
            kept = np.sort(np.argsort(reduced, kind="stable")[: max(int(0.8 * most), int((self.primal > 0).sum()))])
            self.pool, self.primal = self.pool.take(kept), self.primal[kept]


def _first_rows(problem: Problem, duals: Array | None) -> Rows:
    legs, base_rows, scale, most = problem.network.legs, problem.base_rows, problem.scale, problem.uncovered_cost
    count = len(legs)
    if duals is None:
        duals = np.concatenate([problem.initial_duals, np.zeros(count + base_rows.size)])
    # A leg covered twice is a deadhead, so at first its price falls no lower than what that would cost.
    floor = np.minimum(np.minimum(legs["operate_cost"] - legs["deadhead_cost"], 0), duals[:count]) - 0.1 * scale
    ceiling = np.minimum(np.maximum(duals[:count], problem.initial_duals) + HEADROOM * scale, most)
    excess = np.minimum(base_rows.excess_costs, 4 * most)
    return Rows(
        live=np.zeros(0, np.int64),
        targets=np.concatenate([np.ones(count), problem.seats, base_rows.limits]),
        duals=duals.copy(),
        dual_lower=np.concatenate([floor, np.full(count, -4 * most), -excess]),
        dual_upper=np.concatenate([ceiling, np.zeros(count), np.where(base_rows.is_balance, excess, 0)]),
        penalty_parameter=PENALTY_PARAMETER
        * scale
        * np.concatenate([np.ones(2 * count), np.full(base_rows.size, 0.5)]),
    )
