import re
import runpy
from pathlib import Path

import pytest

from crewplan.rules import load_rules
from crewplan.settings.file import load_settings
from tests.checker.trips import Hop, audit

DOCS = Path(__file__).parents[2] / "docs"


def example(page, language, folder):
    path = folder / f"example.{language.replace('python', 'py')}"
    path.write_text(re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1], "utf-8")
    return path


def test_the_settings_reference_is_current():
    page = runpy.run_path(DOCS / "write_settings_reference.py")["page"]()
    assert (DOCS / "settings.md").read_text("utf-8") == page, "run python docs/write_settings_reference.py"


def test_the_examples_load(tmp_path):
    assert load_settings(example("settings.md", "toml", tmp_path)).bases == ("ORD", "DEN")
    assert load_rules(example("rules.md", "toml", tmp_path)).rest.min == 660
    money = load_settings(example("costs.md", "toml", tmp_path), rules="easa", bases="A").rules.costs.money
    assert (money.hotels["JFK"].rate, money.hotels["JFK"].check_in) == (240, 15 * 60)


def test_the_example_hook_charges_an_early_report(tmp_path):
    hook, trip = f"{example('rules.md', 'python', tmp_path)}:judge", [Hop("OUT", 60), Hop("HOM", 60)]
    plain = audit("easa", "05:30", trip).objective
    assert audit("easa", "05:30", trip, hook=hook).objective == pytest.approx(plain + 150)
