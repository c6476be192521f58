"""Pricing for a network with too many duties to list: duties are generated from the duals, as pairings are."""

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from crewplan.generate.duties.labeling import DutyPricing, price_duties
from crewplan.generate.duties.pool import DutyPool, add_duties, measure_duties, no_duties, reprice_pool, split_at_rests
from crewplan.generate.network.records import DAY, Array
from crewplan.generate.pairings.arrays import Pairings, join
from crewplan.generate.pairings.completion_bounds import BaseDuals
from crewplan.generate.pairings.labeling import LabelingParams, price
from crewplan.generate.pairings.shortest_paths import PathSearch, Spread, least_through, potentials, price_paths
from crewplan.optimize.column_generation.pricing import Pricer, Proposals
from crewplan.optimize.problem import Problem
from crewplan.stopping import Budget

# Duty pricing. More searches a round, or wider ones, did not save rounds.
DUTY_WIDTH, DUTIES_PER_LEG = 6, 2  # labels kept at each departure, and duties kept for each last leg
DUTY_MARGIN = 0.05  # of Problem.scale; a duty this near to a negative reduced cost may have one by the next round
SEARCHES = 1  # in a round, each for one base and one position in a pairing
POOL_PER_LEG = 8  # duties for each open leg, beside the single legs, before the least promising are dropped
MAX_RAISED = 0.5  # of Problem.scale, added to a leg for duty pricing; one that is barred has infinity
PRUNE_TO = 0.75  # share of that cap which is kept, so that the next rounds have room

# Shortest paths.
PASSES, PER_LEG = 8, 8  # in a round, and pairings through one leg; more columns a round mean fewer rounds
TAIL = 0.06  # of the paths so far; a pass that finds fewer is not worth another
MAX_MISSES = 0.5  # share of the paths that may break a rule before labeling, which knows the rules, is used as well
# Shares of the most duties in a pairing, in turn. The most negative paths are the longest, but short ones are quicker
# to find and fit together more easily. An odd number of them, so that bases which take turns get each.
DEPTHS = (1.0, 0.6, 0.4, 0.8, 0.6)
CREDIT_WEIGHTS = (1.0, 0.65, 0.85, 0.3)  # in turn; credit decides the pay of most good pairings, time away of some


Generated = tuple[list[DutyPool], Array | bool]  # new duties, and which of the pool's to keep


def _nothing_generated() -> Generated:
    return [], True


class DutyPricer(Pricer):
    """Keeps a pool of promising duties. Each round adds to it by duty pricing, then finds paths through it."""

    cycle = len(DEPTHS)

    def __init__(self, problem: Problem, can_operate: Array, span: tuple[int, int] | None = None) -> None:
        super().__init__(problem, can_operate, span)
        assert problem.connections is not None
        self.connections = problem.connections
        departures = problem.network.legs["departure"]
        first, end = (0, len(departures)) if span is None else np.searchsorted(departures, (span[0], span[1] + DAY))
        self._span = int(first), int(end)  # of leg numbers
        self.pool = no_duties()
        self._learnt: list[DutyPool] = []
        self._generated: Callable[[], Generated] = _nothing_generated
        self._is_seeded = self._is_thorough = False
        self._round = self._turn = 0
        plain, extended = problem.duty_limits.values()
        self._has_extensions = not np.array_equal(plain.fdp, extended.fdp)

    def learn(self, pairings: Pairings) -> None:
        """Add the pairings' duties to the pool."""
        network = self.problem.network
        starts, masks = split_at_rests(network, pairings.starts, pairings.legs, pairings.deadheads)
        self._learnt.append(measure_duties(network, starts, pairings.legs, masks))

    def search_thoroughly(self) -> bool:
        """Have the next round price duties for every base and position, before it looks for paths."""
        self._is_thorough = True
        return True

    def allow_all_deadheads(self) -> None:
        super().allow_all_deadheads()
        self._is_seeded = False
        self.search_thoroughly()

    def propose(self, duals: Array, params: LabelingParams, budget: Budget, bases: Sequence[int] = ()) -> Proposals:
        problem, network = self.problem, self.problem.network
        self.refresh(duals, budget)
        by_base = {base: problem.base_rows.base_duals(base, duals[2 * len(self.leg_costs) :]) for base in problem.bases}
        search, spread = self._next_search(), Spread(params.threshold, PASSES, TAIL, PER_LEG, is_checked=True)
        is_thorough, self._is_thorough = self._is_thorough, False
        if is_thorough:
            self._start_generating(
                by_base, search, budget, len(by_base) * search.depth * (1 + self._has_extensions), 0.0
            )
            self.refresh(duals, budget)

        def price_base(base: int) -> tuple[list[Proposals], Array]:
            found = price_paths(network, self.pool, self.leg_costs, by_base[base], search, spread)
            parts = [self.proposals(base, found)]
            if found.misses > MAX_MISSES * (found.misses + len(found.reduced)):
                through = least_through(network, self.pool.duties, by_base[base], search)
                duties = self.pool.duties.take(np.flatnonzero(through < params.threshold))
                parts.append(self.proposals(base, price(network, duties, self.pool.legs, by_base[base], params)))
            return parts, found.raised

        results = budget.each(price_base, problem.bases if is_thorough else bases or problem.bases)
        # Finding paths has raised the cost of the legs that were worth too much, which brings the duals nearer to where
        # they will end. Duties are generated and dropped at those, since the pool has to serve later rounds.
        raised = np.mean([np.minimum(raised, MAX_RAISED * problem.scale) for _, raised in results], axis=0)
        self._start_generating(by_base, search, budget, SEARCHES, raised)
        parts = [part for some, _ in results for part in some]
        return Proposals(
            join([part.pairings for part in parts]), np.concatenate([part.reduced for part in parts]), False
        )

    def refresh(self, duals: Array, budget: Budget) -> None:
        """Reprice the pool and add the new duties. Those on closed legs go, and the least promising of too many."""
        network, (generated, is_kept) = self.problem.network, self._generated()
        new, self._learnt, self._generated = [no_duties(), *self._learnt, *generated], [], _nothing_generated
        self.set_duals(duals)
        if not self._is_seeded:
            new += [self._single_legs(), DutyPool(self.duties(duals, budget), self.problem.duties.legs)]
            self._is_seeded = True
        reprice_pool(self.pool, self.leg_costs, network, *self._span)
        is_kept = is_kept & (self.pool.duties["reduced"] != np.inf)
        self.pool = add_duties(self.pool, new, self.leg_costs, network, self._span, is_kept)

    @property
    def is_full(self) -> bool:
        return len(self.pool.duties) > self._room

    @property
    def _room(self) -> int:
        return POOL_PER_LEG * int(self.leg_costs["can_operate"].sum()) + 2 * (self._span[1] - self._span[0])

    def _next_search(self) -> PathSearch:
        """The next round's limit on duties, and its weight on credit."""
        rules, (first, end) = self.problem.network.rules[0], self._span
        share = 1.0 if self._is_thorough else DEPTHS[self._round % len(DEPTHS)]
        depth = ceil(share * min(rules["max_duties"], self.problem.longest_pairing // DAY + 1))
        # Paths know of no limit on days, so the shorter searches also keep to as many duties as days.
        depth = depth if share == 1 else min(depth, int(rules["max_days"]))
        weight = CREDIT_WEIGHTS[self._round % len(CREDIT_WEIGHTS)] if rules["pays_credit"] else 1.0
        self._round += 1
        return PathSearch(first, end - first, depth, weight)

    def _single_legs(self) -> DutyPool:
        """Each leg as a duty, operated and as a deadhead, so that every airport keeps a way there and a way home."""
        legs = np.arange(*self._span, dtype=np.int32).repeat(2)
        return measure_duties(
            self.problem.network, np.arange(len(legs) + 1), legs, np.arange(len(legs), dtype=np.int32) % 2
        )

    def _start_generating(
        self, by_base: dict[int, BaseDuals], search: PathSearch, budget: Budget, count: int, raised: Array | float
    ) -> None:
        """Price duties for the next round while the master is solved. Bases and positions in a pairing take turns."""
        problem, network, pool, leg_costs = self.problem, self.problem.network, self.pool, self.leg_costs.copy()
        leg_costs["operate"][slice(*self._span)] += raised
        turns, kept = range(self._turn, self._turn + count), int(PRUNE_TO * self._room) if self.is_full else None
        self._turn += count

        def price_turn(turn: int) -> DutyPool:
            cycle, place = divmod(turn, len(by_base))
            base_duals, position = by_base[problem.bases[place]], (cycle + place) % search.depth
            known = potentials(network, pool.duties, base_duals, search)
            pricing = DutyPricing(
                first=search.first,
                base=base_duals.base,
                starts=known.to_report[position],
                ends=known.from_release[position],
                credit_weight=search.credit_weight,
                threshold=DUTY_MARGIN * problem.scale,
                width=DUTY_WIDTH,
                per_leg=DUTIES_PER_LEG,
                is_exact=False,
            )
            costs = leg_costs.copy()
            costs["operate"] += base_duals.block_minute * network.legs["minutes"]
            # Most duties that only the extended limits allow prove illegal, and would crowd out the others every time.
            limits = problem.duty_limits[cycle // search.depth % 2 == 1]
            found = price_duties(network, self.connections, limits, costs, pricing)
            return measure_duties(network, found.starts, found.legs, found.masks)

        def generate() -> Generated:
            reprice_pool(pool, leg_costs, network, *self._span)
            new = budget.each(price_turn, turns)
            if kept is None:
                return new, True
            through = np.minimum.reduce(
                [least_through(network, pool.duties, duals, search) for duals in by_base.values()]
            )
            return new, (through <= np.partition(through, kept)[kept]) | (pool.duties["size"] == 1)

        self._generated = budget.start(generate)


def new_pricer(problem: Problem, can_operate: Array, span: tuple[int, int] | None = None) -> Pricer:
    """A pricer over the problem's list of duties, or one that generates them where that list is only a start."""
    return (Pricer if problem.connections is None else DutyPricer)(problem, can_operate, span)
