import csv

import pytest

from crewplan.errors import InputError
from tasks.inputs.requests import PlanRequest
from tasks.inputs.scenarios import prepare_scenarios


def prepared(desk, text, **flags):
    desk.write("what-if.toml", text)
    flags |= {"out": str(desk.folder / "out"), "warehouse": str(desk.folder / "crewplan.duckdb")}
    request = PlanRequest(timetables=[desk.folder / "legs.csv"], config=desk.folder / "crewplan.toml", flags=flags)
    return prepare_scenarios(request, desk.folder / "what-if.toml")


def test_each_scenario_is_a_run_and_a_row(desk):
    desk.write(
        "what-if.toml", '[today]\n["dear hotels"]\ncosts.money.hotel.rate = 5000\n[slow]\nrules.duty.briefing = 900\n'
    )
    result = desk.run("plan legs.csv --scenarios what-if.toml")
    assert result.returncode == 3, result.stderr
    today, dear, slow = rows = list(csv.DictReader(desk.read("out/scenarios.csv").lstrip("\ufeff").splitlines()))
    assert [row["scenario"] for row in rows] == ["today", "dear hotels", "slow"]
    for row in rows:
        summary = desk.summary(f"out/{row['scenario']}")
        assert (row["run_id"], float(row["objective"])) == (summary["run_id"], summary["objective"])
        assert row["run_id"] in result.stdout
    assert desk.sql("SELECT count(*) FROM runs WHERE status = 'done'") == [(3,)]
    assert (
        0 < float(dear["change"]) == pytest.approx(float(dear["objective"]) / float(today["objective"]) - 1, abs=1e-6)
    )
    assert int(slow["uncovered"]) > 0 and slow["change"] == ""  # flying less is no saving
    assert slow["run_id"] in desk.read("out/scenarios.html")
    result = desk.run("replan legs.csv --from latest")
    assert result.returncode == 2 and "no crew plan has been published" in result.stderr


def test_a_scenario_overrides_the_flags_and_finds_files_beside_itself(desk):
    desk.write("own.toml", 'extends = "shgm"\nname = "own"\n')
    text = '[a]\n[b]\nSeed = 2\nrules.buffers.connection = 20\n[c]\nrules = "own.toml"\n'
    settings = [scenario.inputs.settings for scenario in prepared(desk, text, seed=1, rules="easa")]
    assert [(one.seed, one.rules.name) for one in settings] == [(1, "easa"), (2, "easa"), (1, "own")]
    assert settings[1].rules.buffers.connection == 20 != settings[0].rules.buffers.connection


@pytest.mark.parametrize(
    ("text", "rows", "message"),
    [
        ('[a]\nsede = 1\n[b]\n\nbases = ["XXX"]\n[c]\ncluster.islands = 0\n', [2, 5, 7], "seed"),
        ('[a]\n[b]\nrules = "eesa"\n', [3], "eesa"),
        ('[a]\n[b.cluster]\nregions = "all"\n', [3], "auto"),
        ("seed = 1\n[a]\n", [1], "is not a scenario"),
        ('[a]\n["../up"]\n', [2], "cannot name a folder"),
        ("[a]\n[A]\n", [1], "named alike"),
        ('[a]\nout = "x"\ncluster.scheduler = "tcp://127.0.0.1:1"\n', [2, 3], "cannot differ"),
        ("[a]\nseed = \n", [2], "not valid TOML"),
        ("", [None], "no scenarios"),
    ],
)
def test_faults_are_named_by_row_before_anything_is_written(desk, text, rows, message):
    with pytest.raises(InputError, match=message) as caught:
        prepared(desk, text)
    file = str(desk.folder / "what-if.toml")
    assert [(fault.file, fault.row) for fault in caught.value.faults] == [(file, row) for row in rows]
    assert not (desk.folder / "out").exists()
