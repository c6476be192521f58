"""Settings that are written in the wrong place, and the manual's examples in the right one."""

import re
from pathlib import Path

import pytest

from crewplan.errors import InputError
from crewplan.settings.file import load_settings
from crewplan.synthetic import write_example

DOCS = Path(__file__).parents[2] / "docs"
TOP = "belongs at the top of the file"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("[rules]\ntime_limit = 60", f"time_limit {TOP}"),
        ('[search]\nobjective = "money"', f"objective {TOP}"),
        ('[rules]\ntimetable.sheet = "A"', f"timetable {TOP}"),
        ("[timetable.columns]\nseed = 1", f"seed {TOP}"),
        ('[timetable.columns]\nmonth = "2026-03"', TOP),
        ("[fleet_groups]\nseed = 1", f"seed {TOP}"),
        ("[search]\nskip_faulty_rows = true", "belongs under [timetable]"),
        ("crews_per_day = 3", "belongs under [base_limits.NAME]"),
        ("[connection]\nmin = 40", "Head its table [rules.connection]"),
        ('extends = "easa"', "belongs under [rules]"),
        ('fleet_groups = { A = [319], B = ["319"] }', "in both 'A' and 'B'"),
    ],
)
def test_a_misplaced_setting_is_told_where_it_belongs(tmp_path, text, advice):
    (tmp_path / "crewplan.toml").write_text(text)
    with pytest.raises(InputError, match=re.escape(advice)):
        load_settings(tmp_path / "crewplan.toml", rules="far117", bases=["ORD"])


def test_the_manuals_examples_can_be_pasted_at_the_end_of_the_first_file(tmp_path):
    config = write_example(tmp_path).config
    first = config.read_text()
    examples = [text for page in DOCS.glob("*.md") for text in re.findall(r"(?s)```toml\n(.*?)```", page.read_text())]
    # The others are whole files: of settings, of rules or of scenarios.
    additions = [text for text in examples if not re.search(r"(?m)^(extends|rules|bases) =", text)]
    assert len(additions) >= 8
    for text in additions:
        config.write_text(f"{first}\n{text}")
        assert load_settings(config).bases == ("ORD",)
