"""Warnings for pairings whose legality rests on a figure or a reading that we could not confirm."""

from collections.abc import Iterator, Sequence

from crewplan.checker.clocks import Clocks
from crewplan.checker.limits.plan import ListedPairing
from crewplan.checker.pairing import Audit

_FAR_FROM_HOME = 4 * 60  # minutes of zone difference, from CS FTL.1.235(b)(3)


def _is_augmented(audit: Audit, clocks: Clocks) -> bool:
    return any(kind.augmented for kind in audit.kinds)


def _crosses_zones(audit: Audit, clocks: Clocks) -> bool:
    base, flown = audit.pairing.base, audit.pairing.flown
    return any(clocks.zone_difference(base, leg.destination, leg.arrival) >= _FAR_FROM_HOME for leg, _ in flown)


def _is_on_band_edge(audit: Audit, clocks: Clocks) -> bool:
    return any(body.is_on_band_edge for body in audit.bodies)


_CAUTIONS = {
    "augmented": (
        _is_augmented,
        "In-flight rest lengthens a duty in {}. The figures of CS FTL.1.205(c) were not checked against the "
        "official text: compare them with your approved scheme.",
    ),
    "time_zones": (
        _crosses_zones,
        "The crew goes 4 hours or more from its base's time in {}. The nights at home that CS FTL.1.235(b) then "
        "requires are not checked, and its 14 hours of rest away were taken from a quotation.",
    ),
    "band_edges": (
        _is_on_band_edge,
        "A zone difference lies exactly between two rows of the acclimatisation table in {}. It was put in the lower "
        "row: compare that with your approved scheme.",
    ),
}


def name_some(pairings: Sequence[ListedPairing]) -> str:
    """Count the pairings and name the first few, as in "5 pairings (CA 1, CA 2, CA 3...)"."""
    names = ", ".join(f"{pairing.rank} {pairing.pairing_id}" for pairing in pairings[:3])
    return f"{len(pairings)} pairing{'s' * (len(pairings) > 1)} ({names}{'...' * (len(pairings) > 3)})"


def cautions(audited: Sequence[tuple[ListedPairing, Audit]], topics: Sequence[str], clocks: Clocks) -> Iterator[str]:
    """Yield a warning for each topic that applies to some pairing."""
    for topic in topics:
        applies, wording = _CAUTIONS[topic]
        if pairings := [listed for listed, audit in audited if applies(audit, clocks)]:
            yield wording.format(name_some(pairings))
