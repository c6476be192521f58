"""Finding a table's header among the title rows above it."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from crewplan.errors import Fault, InputError

HEADER_ROWS = 100  # rows searched for a header, which leaves room for any titles above it
MAX_ROWS = 2_000_000  # in a table; about twice what a spreadsheet holds, and it bounds memory
_SURE_NAMES = 6  # a row of so many names, all known, ends the search
ROW = "#row"  # the column of row numbers, as a spreadsheet shows them


@lru_cache(maxsize=8192)
def header_key(name: str) -> str:
    """A header without its case, spaces and punctuation: `Leg ID` and `leg_id` have one key."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name[:200]).casefold()))


@dataclass(frozen=True)
class Header:
    """The row of column names, and how many of them the reader knows."""

    row: int
    names: tuple[str, ...]
    num_known: int
    titles: tuple[str, ...] = ()

    @property
    def rank(self) -> tuple[int, int]:
        """Higher for the likelier header. Width decides only when no name is known."""
        return self.num_known, 0 if self.num_known > 1 else sum(map(bool, self.names))

    def positions(self, keys: Collection[str] | None) -> list[int]:
        """Where the named columns are; with `keys`, only those among them."""
        return [at for at, name in enumerate(self.names) if name and (keys is None or header_key(name) in keys)]


def find_header(rows: Sequence[Sequence[str | None]], keys: Collection[str]) -> Header:
    """The first of the rows with the most known names. A header may take two rows, as in Departure over Time."""
    best = Header(0, (), 0)
    titles: list[str] = []
    above: tuple[str, ...] = ()
    for number, row in enumerate(rows, 1):
        names = tuple(" ".join((cell or "").replace("\ufeff", "").split()) for cell in row)
        header = Header(number, names, len({key for key in map(header_key, names) if key in keys}), tuple(titles))
        best = max(best, header, key=lambda candidate: candidate.rank)
        if stacked := _stacked(above, names, keys):
            num_known = len({key for key in map(header_key, stacked) if key in keys})
            best = max(Header(number, stacked, num_known, tuple(titles[:-1])), best, key=lambda found: found.rank)
        if best.row < number and best.num_known == len(best.names) >= _SURE_NAMES:
            break
        above = names
        if any(names):
            titles.append(" ".join(filter(None, names)))
    return best


def _stacked(upper: Sequence[str], lower: Sequence[str], keys: Collection[str]) -> tuple[str, ...] | None:
    """The names that two rows give together, or None if they are not one header."""
    if not any(upper) or any(map(str.isdigit, "".join(lower))):
        return None
    names, group, num_joined = [], "", 0
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if bottom else "")  # a heading spans the empty cells on its right
        joined = f"{group} {bottom}"
        if group and bottom and header_key(joined) in keys:
            names.append(joined)
            num_joined += 1
        else:
            known = (name for name in (top, bottom) if header_key(name) in keys)
            names.append(next(known, bottom if top == bottom else f"{top} {bottom}".strip()))
    return tuple(names) if num_joined > 1 else None


def too_large(file: str, what: str) -> InputError:
    """The refusal of a table that is past a limit."""
    return InputError(Fault(f"the file is over the limit of {what}", "Keep only the rows and columns needed", file))
