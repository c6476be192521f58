"""The list of all pairings against brute force through the checker."""

import pytest

from crewplan.optimize.column_generation.loop import every_pairing
from tests.generate.worlds import (
    OBJECTIVES,
    PRESETS,
    audited,
    legal_costs,
    problem_for,
    settings_for,
    small_world,
    spelt_out,
)

SEEDS = range(8)
DEADHEADS = "deadhead.max_in_row deadhead.max_in_row_at_ends"
RULES_HIT = {
    "gerad": "duty.max_minutes duty.max_work pairing.max_days pairing.max_duties rest.at_base",
    "cargo": f"""{DEADHEADS} connection.min duty.max_legs duty.max_minutes fdp.augmented fdp.augmented.max_block
        fdp.block_table fdp.table rest.at_base rest.by_block rest.by_zones rest.duty_plus rest.long_flight rest.min
        rolling.block_in_168h""",
    "shgm": f"""{DEADHEADS} connection.max duty.max_minutes fdp.extended_range fdp.extended_range.local_nights
        fdp.extended_range.rest fdp.table rest.at_base rest.by_duty rest.by_zones""",
    "far117": f"""{DEADHEADS} connection.max duty.max_minutes fdp.augmented fdp.augmented.max_block fdp.block_table
        fdp.table pairing.max_days pairing.max_duties rest.after_long_deadhead rest.at_base rest.min""",
    "easa": f"""{DEADHEADS} connection.max duty.max_minutes fdp.augmented fdp.table fdp.unknown_limits
        nights.max_sectors_in_row pairing.max_days pairing.max_duties rest.at_base rest.home_nights rest.by_zones
        rest.duty_plus rest.min""",
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("preset", PRESETS)
def test_every_pairing_and_its_cost_equal_brute_force(preset, objective):
    for seed in SEEDS:
        table, bases = small_world(seed)
        for rank in ("CA", "RC"):
            pairings = every_pairing(problem_for(table, settings_for(preset, bases, objective), rank))
            found = dict(zip(spelt_out(table, pairings), pairings.costs, strict=True))
            assert len(found) == pairings.size
            assert found == pytest.approx(legal_costs(preset, seed, rank, objective), abs=0.04)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_small_months_are_worth_testing_on(preset):
    cases = [audited(preset, seed, rank) for seed in SEEDS for rank in ("CA", "RC")]
    assert sum(len(audit.pairing.duties) >= 2 for legal, _ in cases for audit in legal.values()) > 250
    assert set(RULES_HIT[preset].split()) - {rule for _, broken in cases for rule in broken} == set()
