import numpy as np
import polars as pl

from crewplan.records import DutySet
from crewplan.settings import Settings
from tasks.runtime.cached_stage import run_stage
from tests.without_prefect import plan_in
from warehouse.artifacts.codecs import DUTIES
from warehouse.audit.prune import RunFilter, prune_runs
from warehouse.db.connection import writing
from warehouse.runs import registry
from warehouse.schema import TABLES


def counts(audit):
    return dict(audit.sql(" UNION ALL ".join(f"SELECT '{table.name}', count(*) FROM {table.name}" for table in TABLES)))


def pruned_runs(audit):
    return [line.split()[0] for line in audit("runs").splitlines() if "pruned" in line]


def test_only_the_chosen_runs_bulky_rows_go(audit):
    before, shown = counts(audit), audit("explain", audit.second, "C1")
    audit("prune", "--keep", "1")
    assert {name for name, count in counts(audit).items() if count != before[name]} == {"duties", "pool_pairings"}
    assert pruned_runs(audit) == [audit.first]
    assert audit("explain", audit.second, "C1") == shown
    assert "were pruned on" in audit("explain", audit.first, "C1")
    assert "3 of them were pruned" in audit("verify", audit.first)
    audit.sql("UPDATE leg_prices SET price = price + 1")
    assert "pool artifact" in audit("verify", audit.first, status=3)


def test_nothing_goes_unless_it_is_chosen(audit):
    before = counts(audit)
    assert "no runs are chosen" in audit("prune", status=2)
    audit("prune", "--keep", "-1", status=2)
    assert "Would drop" in audit("prune", "latest", "--dry-run")
    for run_filter in (["--keep", "3"], ["--before", "2000-01-01"], ["latest", "--keep", "1"]):
        assert "nothing to drop" in audit("prune", *run_filter)
    assert counts(audit) == before
    audit("prune", "--before", "2999-01-01")
    assert pruned_runs(audit) == [audit.first, audit.second]


def test_what_a_kept_run_uses_stays(audit):
    again = plan_in(audit.folder)
    assert "kept run uses them: 3" in audit("prune", audit.first)
    assert pruned_runs(audit) == []
    assert "Nearest alternatives" in audit("explain", again.id, "C1")


def test_a_later_run_makes_a_pruned_artifact_again(audit):
    shown = audit("explain", audit.first, "C1").split("Chosen")[1]
    for _ in range(2):
        audit("prune", "--keep", "0")
        again = plan_in(audit.folder)
        assert audit("explain", again.id, "C1").split("Chosen")[1] == shown
        audit("verify", again.id)
    assert "were pruned on" in audit("explain", audit.first, "C1"), "an old run is not shown another run's pool"
    audit("verify", audit.first)


def test_pruning_does_not_hide_an_alteration(audit):
    audit.sql("UPDATE leg_prices SET price = price + 1")
    before = counts(audit)
    assert "has been altered" in audit("prune", "--keep", "0", status=2)
    assert counts(audit) == before


def test_a_running_run_is_spared(run):
    assert prune_runs(run.warehouse, RunFilter(keep=0)).runs == []


def test_the_space_is_used_again(path):
    def month(seed):
        legs = np.random.default_rng(seed).integers(2**31, size=(300_000, 8), dtype=np.int32)
        duties = DutySet(pl.DataFrame({"legs": pl.Series(legs).arr.to_list()}), True)
        run = registry.new_run(path)
        with writing(path) as connection:
            registry.begin(connection, run, Settings(rules="cargo", bases=["TPE"]), "engine", None)
        run_stage(run, "duties", DUTIES, DUTIES.recipe(seed=seed), lambda: duties)
        registry.release(run)
        return path.stat().st_size

    empty, sizes = path.stat().st_size, []
    for seed in range(4):
        sizes.append(month(seed))
        prune_runs(path, RunFilter(keep=0))
    assert sizes[0] - empty > 8e6
    assert sizes[-1] - sizes[0] < (sizes[0] - empty) / 2
