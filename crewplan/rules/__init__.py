"""Rule sets, their presets and their costs, as data."""

from crewplan.rules.loading import PRESETS, load_rules
from crewplan.rules.model import RuleSet

__all__ = ["PRESETS", "RuleSet", "load_rules"]
