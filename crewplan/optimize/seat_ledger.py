"""The seat ledger: which crew deadheads where, and what that leaves for the others."""

from collections import Counter
from collections.abc import Iterable, Mapping

import polars as pl

from crewplan.generate.network.records import NEVER, Array
from crewplan.records import LEDGER_SCHEMA, Crew


class SeatLedger:
    """Seats taken on the legs that have a limit."""

    def __init__(self, quotas: Array) -> None:
        self.quotas = quotas
        self.taken: dict[Crew, Counter[int]] = {}
        self.given_up: dict[Crew, set[int]] = {}  # legs on which a crew made way for a later one

    @property
    def is_contested(self) -> bool:
        """Whether one crew can take a seat from another. Any fleet's crews may deadhead on any leg."""
        return bool(((self.quotas != NEVER) & (self.quotas > 0)).any())

    def seats_of(self, pairings: pl.DataFrame) -> Counter[int]:
        """The seats that the pairings take, by leg, on the legs that have a limit."""
        deadheaded = pairings.select("legs", "deadheads").explode("legs", "deadheads").filter("deadheads")["legs"]
        return Counter(leg for leg in deadheaded if self.quotas[leg] != NEVER)

    def enter(self, crew: Crew, pairings: pl.DataFrame) -> None:
        """Record a crew's seats, in place of any that it held before."""
        self.taken[crew] = self.seats_of(pairings)

    def left_for(self, *crews: Crew) -> dict[int, int]:
        """The seats that all the other crews leave, on the legs where they take any."""
        others = self._total(other for other in self.taken if other not in crews)
        return {leg: max(0, int(self.quotas[leg]) - count) for leg, count in sorted(others.items())}

    def shortage(self) -> Counter[int]:
        """Seats taken beyond each leg's quota."""
        return +Counter({leg: count - int(self.quotas[leg]) for leg, count in self._total(self.taken).items()})

    def fits(self, seats: Counter[int], left: Mapping[int, int]) -> bool:
        """Whether the seats are within `left`, or within the quota on legs that it does not list."""
        return all(count <= left.get(leg, self.quotas[leg]) for leg, count in seats.items())

    def frame(self, crews: list[Crew]) -> pl.DataFrame:
        """The ledger in `LEDGER_SCHEMA`, for crews in planning order."""
        rows = []
        for leg in sorted(self._total(crews)):
            left = quota = int(self.quotas[leg])
            for place, crew in enumerate(crews):
                used, later = self.taken[crew][leg], sum(self.taken[other][leg] for other in crews[place + 1 :])
                reserved = later if leg in self.given_up.get(crew, ()) else 0
                rows.append((crew.fleet, crew.rank, leg, quota, left, reserved, used))
                left -= used
        return pl.DataFrame(rows, LEDGER_SCHEMA, orient="row")

    def _total(self, crews: Iterable[Crew]) -> Counter[int]:
        return sum((self.taken[crew] for crew in crews), Counter())
