import math

import pytest

from crewplan.checker.hook import hook_charges, hook_fingerprint
from crewplan.errors import InputError
from crewplan.settings import Settings
from tests.checker.trips import Hop, audit, build

LABEL = [Hop("E5", 120, deadhead=True), Hop("HOM", 120, 900)]


@pytest.fixture
def hook(tmp_path):
    def write(body):
        (tmp_path / "ours.py").write_text(f"import numpy\ndef judge(pairing):\n    {body}\n")
        return f"{tmp_path / 'ours.py'}:judge"

    return write


@pytest.mark.parametrize(
    ("answer", "charge"),
    [
        ("None", 0),
        ("True", 0),
        ("0", 0),
        ("12.5", 12.5),
        ("False", math.inf),
        ("numpy.float64(1) > 2", math.inf),
        ("pairing.rank == 'CA' and pairing.base == 'HOM' and pairing.layovers == ('E5',)", 0),
        ("[leg.deadhead for leg in pairing.legs] == [True, False]", 0),
        ("pairing.legs[0].arrival.hour", 15),
        ("(pairing.duties[1].report - pairing.duties[0].release).total_seconds() / 60", 840),
    ],
)
def test_the_checker_and_the_optimiser_get_the_same_answer(hook, answer, charge):
    name = hook(f"return {answer}")
    found, plain = audit("far117", "08:00", LABEL, hook=name), audit("far117", "08:00", LABEL)
    assert [breach.rule for breach in found.breaches] == (["hook"] if charge == math.inf else [])
    assert found.objective == plain.objective + (0 if charge == math.inf else charge)
    charges = hook_charges(build("08:00", LABEL)[0], Settings(rules="far117", bases=["HOM"], hook=name), "CA")
    assert charges("HOM", [0, 1], [True, False]) == charge


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return -1", "returned -1 for the CA pairing that starts with leg L0"),
        ("return 'no'", "returned 'no'"),
        ("return float('nan')", "returned nan"),
        ("return 10**400", "returned 1000"),
        ("return 1 / 0", r"ours\.py, row 3: the hook raised ZeroDivisionError"),
        ("raise SystemExit", "raised SystemExit"),
        ("pairing.base = 'X'", "raised FrozenInstanceError"),
        ("return (", r"ours\.py, row 3: the hook could not be loaded: SyntaxError"),
    ],
)
def test_a_faulty_hook_is_bad_input(hook, body, message):
    with pytest.raises(InputError, match=message):
        audit("gerad", "08:00", LABEL, hook=hook(body))


def test_a_hook_that_cannot_be_found_is_bad_input(hook):
    missing = {
        "judge": "names no function",
        "gone.py:judge": "does not exist",
        "no_such_module:judge": "ModuleNotFoundError",
        hook("pass").replace(":judge", ":juge"): "Did you mean judge",
    }
    for name, message in missing.items():
        with pytest.raises(InputError, match=message):
            audit("gerad", "08:00", LABEL, hook=name)


def test_the_fingerprint_follows_the_file(hook):
    prints = [hook_fingerprint(Settings(rules="gerad", bases=["HOM"], hook=hook(f"return {n}"))) for n in (1, 2, 1)]
    assert prints[0] == prints[2] != prints[1]


def test_no_hook_no_charges():
    assert hook_charges(build("08:00", LABEL)[0], Settings(rules="gerad", bases=["HOM"]), "CA") is None
