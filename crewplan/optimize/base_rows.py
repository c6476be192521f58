"""Limits on each base's work as rows of the master LP, and the balance term of Zeren and Özkol's equation 3."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy import sparse

from crewplan.generate.network.records import DAY, ZONE_STEP, Array, Network
from crewplan.generate.pairings.arrays import Pairings
from crewplan.generate.pairings.completion_bounds import BaseDuals
from crewplan.settings import BaseLimit

# Rows count block and time away in these units, so that a pairing weighs about one in every row.
_BLOCK_UNIT, _AWAY_UNIT = 1024, 4096
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class BaseRows:
    """The master LP's rows for base limits and balance.

    A pairing's coefficient in a row is linear in its block, its time away and the days that it is under way.
    """

    by_block: Array  # airport by row
    by_away: Array  # airport by row
    day_rows: Array  # airport by local day: a row, or -1
    limits: Array
    excess_costs: Array  # for each unit over the limit; infinite where the limit is hard
    crew_shares: Array  # by row; above zero marks a balance row, which is missed at a cost in both directions
    is_balance: Array
    balance_bases: Array

    @property
    def size(self) -> int:
        return len(self.limits)

    def matrix(self, pairings: Pairings) -> sparse.csc_array:
        """The pairings' coefficients in these rows, a column for each pairing."""
        facts = pairings.facts
        away = facts["release"] - facts["report"]
        used = np.flatnonzero(self.by_block.any(axis=0) | self.by_away.any(axis=0))
        dense = self.by_block[:, used][facts["base"]] * facts["block"][:, None]
        dense += self.by_away[:, used][facts["base"]] * away[:, None]
        columns, places = np.nonzero(dense)
        days = facts["last_day"] - facts["first_day"] + 1
        owners = np.repeat(np.arange(pairings.size), days)
        each_day = facts["first_day"][owners] + np.arange(len(owners)) - np.repeat(np.cumsum(days) - days, days)
        day_rows = self.day_rows[facts["base"][owners], each_day]
        is_limited = day_rows >= 0
        weights = np.concatenate([dense[columns, places], np.ones(is_limited.sum())])
        where = np.concatenate([used[places], day_rows[is_limited]]), np.concatenate([columns, owners[is_limited]])
        return sparse.csc_array((weights, where), shape=(self.size, pairings.size))

    def loads(self, pairings: Pairings) -> Array:
        """Each row's activity when all the pairings are flown."""
        return self.matrix(pairings).sum(axis=1) if self.size else np.zeros(0)

    def room_beside(self, locked: Pairings) -> Array:
        """Each row's right-hand side, less what the locked pairings use."""
        room = self.limits - self.loads(locked)
        return np.where(self.is_balance, room, np.maximum(room, 0))

    def base_duals(self, base: int, duals: Array) -> BaseDuals:
        """Convert these rows' duals to one base's rates by minute and by day, for pricing."""
        by_day = np.append(-duals, 0.0)[self.day_rows[base]]
        days_before = np.concatenate([[0.0], np.cumsum(by_day)])
        return BaseDuals(base, -float(self.by_block[base] @ duals), -float(self.by_away[base] @ duals), days_before)

    def charge(self, plan: Pairings) -> float:
        """A whole plan's penalty for exceeding soft limits and for imbalance."""
        is_priced = np.isfinite(self.excess_costs) & ~self.is_balance
        excess = np.maximum(self.loads(plan) - self.limits, 0)[is_priced]
        away = np.bincount(plan.facts["base"], plan.facts["release"] - plan.facts["report"], len(self.by_away))
        away = away[self.balance_bases]
        imbalance = away @ np.abs(away / max(away.sum(), 1) - self.crew_shares[self.is_balance])
        return float(excess @ self.excess_costs[is_priced] + imbalance)

    def is_within_hard_limits(self, plan: Pairings) -> bool:
        return bool((self.loads(plan) <= self.limits + 1e-9)[np.isinf(self.excess_costs)].all())


def base_rows(network: Network, limits: Mapping[int, BaseLimit], is_balanced: bool) -> BaseRows:
    """The rows for limits given by airport number."""
    airports, days = len(network.airports), network.offsets.shape[1] * ZONE_STEP // DAY + 1
    first_day = int(network.rules[0]["first_minute"]) // DAY
    total_block = int(network.legs["minutes"][network.legs["can_operate"]].sum())
    rows: list[tuple[float, float]] = []  # limit and excess cost
    block_rows, day_rows = {}, np.full((airports, days), -1)
    for base, limit in limits.items():
        caps = [] if limit.max_block_hours is None else [limit.max_block_hours * 60]
        caps += [] if limit.max_share is None else [limit.max_share * total_block]
        if caps:
            block_rows[base] = len(rows)
            price = np.inf if limit.excess_hour_price is None else limit.excess_hour_price / 60 * _BLOCK_UNIT
            rows.append((min(caps) / _BLOCK_UNIT, price))
        by_day = {
            (date.fromisoformat(day) - _EPOCH).days - first_day: most for day, most in limit.crews_by_date.items()
        }
        for day in range(days):
            if (most := by_day.get(day, limit.crews_per_day)) is not None:
                day_rows[base, day] = len(rows)
                rows.append((most, np.inf if limit.excess_crew_price is None else limit.excess_crew_price))
    crews = {base: limit.crew for base, limit in limits.items() if is_balanced and limit.crew is not None}
    crews = crews if sum(crews.values()) else {}
    size = len(rows) + len(crews)
    by_block, by_away, shares = np.zeros((airports, size)), np.zeros((airports, size)), np.zeros(size)
    for base, row in block_rows.items():
        by_block[base, row] = 1 / _BLOCK_UNIT
    for base, crew in crews.items():
        # Near balance, equation 3's term is the base's share times the minutes by which it misses that share.
        row, share = len(rows), crew / sum(crews.values())
        by_away[list(crews), row] = -share / _AWAY_UNIT
        by_away[base, row] += 1 / _AWAY_UNIT
        shares[row] = share
        rows.append((0, share * _AWAY_UNIT))
    table = np.array(rows).reshape(size, 2)
    is_balance = np.arange(size) >= size - len(crews)
    return BaseRows(
        by_block, by_away, day_rows, table[:, 0], table[:, 1], shares, is_balance, np.array(list(crews), int)
    )
