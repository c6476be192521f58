"""Building blocks shared by the settings and rule-set schemas."""

import re
from datetime import time
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _minutes(value: Any) -> Any:
    if isinstance(value, time):
        return value.hour * 60 + value.minute
    if isinstance(value, str) and (match := re.fullmatch(r"\s*(\d+):([0-5]\d)\s*", value)):
        return int(match[1]) * 60 + int(match[2])
    if isinstance(value, bool | float) or (isinstance(value, str) and not value.strip().isdigit()):
        raise ValueError('write whole minutes, such as 570, or hours and minutes, such as "9:30"')
    return value


# A duration, or a time of day as minutes after midnight. Files may write 570 or "9:30".
Minutes = Annotated[int, BeforeValidator(_minutes), Field(ge=0, le=1_000_000)]
Clock = Annotated[int, BeforeValidator(_minutes), Field(ge=0, lt=1440)]
Amount = Annotated[float, Field(ge=0, le=1e9, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=0, le=1_000_000)]


class Section(BaseModel):
    """A table of a TOML file. A misspelt key is an error, and each field's docstring is its manual entry."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
