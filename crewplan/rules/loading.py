"""Rule sets from presets and files, each of which may extend another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crewplan.errors import InputError
from crewplan.files.toml import Document, fold, read_toml
from crewplan.files.validation import did_you_mean, tidy, validate
from crewplan.rules.model import RuleSet

PRESETS = ("gerad", "cargo", "shgm", "far117", "easa")
_PRESET_FOLDER = Path(__file__).parent / "presets"


def load_rules(name_or_path: str | Path | Mapping[str, Any]) -> RuleSet:
    """Load a rule set from a preset, a TOML file, or a mapping laid out like such a file."""
    data = dict(name_or_path) if isinstance(name_or_path, Mapping) else {"extends": name_or_path}
    return validate(with_ancestors(Document(data), Path()), RuleSet, also_known=["extends"])


def tidy_rules(rules: Document) -> Document:
    return tidy(rules, RuleSet, {"extends": str})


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
    if isinstance(name, str) and (preset := fold(name).replace("_", "")) in PRESETS:
        return _PRESET_FOLDER / f"{preset}.toml"
    if isinstance(name, str | Path) and os.path.isfile(path := beside(folder, name)):
        return path
    remedy = f"{did_you_mean(str(name), PRESETS)}Name a TOML file or one of {', '.join(PRESETS)}"
    raise InputError(rules.places.fault(("extends",), f"there is no preset or rule file {str(name)!r:.200}", remedy))


def beside(folder: Path, name: str | Path) -> Path:
    """Resolve a path that was written in a file in `folder`."""
    return folder / os.path.expanduser(name)
