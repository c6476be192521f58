"""Rule sets from presets and files, each of which may extend another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crewplan.errors import InputError
from crewplan.files.toml import Document, fold, read_toml
from crewplan.files.validation import did_you_mean, tidy, validate
from crewplan.rules.cost_model import with_rate_tables
from crewplan.rules.model import RuleSet

PRESETS = ("gerad", "cargo", "shgm", "far117", "easa", "far121-domestic", "far121-flag", "far121-supplemental")
_REGULATED = {"fdp", "rest", "weekly_rest", "rolling", "nights", "disruptive", "acclimation"}
_OPTIONS = (("fdp", "split_duty"), ("fdp", "planned_extension"), ("nights", "nap"))
_PRESET_FOLDER = Path(__file__).parent / "presets"


def load_rules(name_or_path: str | Path | Mapping[str, Any]) -> RuleSet:
    """Load a rule set from a preset, a TOML file, or a mapping laid out like such a file."""
    data = dict(name_or_path) if isinstance(name_or_path, Mapping) else {"extends": name_or_path}
    return validate(with_ancestors(Document(data), Path()), RuleSet, also_known=["extends"])


def with_current_preset(rules: RuleSet) -> RuleSet | None:
    """Stored rules with the legal limits that their preset has today, or None if they come from no preset.

    The airline's own figures stay, such as briefing, rest facilities, buffers, costs and the options that it uses.
    """
    presets = map(load_rules, PRESETS)
    preset = next((one for one in presets if rules.name == one.name or rules.description == one.description), None)
    if preset is None:
        return None
    stored, current = rules.model_dump(), preset.model_dump(include=_REGULATED)
    for table, name in _OPTIONS:
        if current[table] and stored[table] and stored[table][name]:
            current[table][name] = stored[table][name]
    if current["rest"]["at_base"] is None:  # the preset never rests at base, which is a choice and not a limit
        current["rest"]["at_base"] = stored["rest"]["at_base"]
    return RuleSet.model_validate(stored | current)


def tidy_rules(rules: Document) -> Document:
    rules = tidy(rules, RuleSet, {"extends": str})
    if isinstance(costs := rules.data.get("costs"), dict) and isinstance(costs.get("money"), dict):
        return Document(rules.data | {"costs": costs | {"money": with_rate_tables(costs["money"])}}, rules.places)
    return rules


def with_ancestors(rules: Document, folder: Path, children: tuple[Path, ...] = ()) -> Document:
    """The rules on top of everything that they extend. A relative path starts from `folder`."""
    rules = tidy_rules(rules)
    if "extends" not in rules.data:
        return rules
    path = _find(rules, folder)
    if path.resolve() in children:
        raise InputError(rules.places.fault(("extends",), f"{path} extends itself", "Extend a preset or another file"))
    parent = read_toml(path)
    if not parent.data:
        raise InputError(parent.places.fault((), "the rule file is empty", 'Start it with extends = "PRESET"'))
    return rules.without("extends").over(with_ancestors(parent, path.parent, (*children, path.resolve())))


def _find(rules: Document, folder: Path) -> Path:
    name = rules.data["extends"]
    spellings = {fold(preset).replace("_", ""): preset for preset in PRESETS}
    if isinstance(name, str) and (preset := spellings.get(fold(name).replace("_", ""))):
        return _PRESET_FOLDER / f"{preset}.toml"
    if isinstance(name, str | Path) and os.path.isfile(path := beside(folder, name)):
        return path
    remedy = f"{did_you_mean(str(name), PRESETS)}Name a TOML file or one of {', '.join(PRESETS)}"
    raise InputError(rules.places.fault(("extends",), f"there is no preset or rule file {str(name)!r:.200}", remedy))


def beside(folder: Path, name: str | Path) -> Path:
    """Resolve a path that was written in a file in `folder`."""
    return folder / os.path.expanduser(name)
