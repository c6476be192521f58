"""Rewrites the reference tables of settings.md from the schemas: python docs/write_settings_reference.py"""

import inspect
import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, Literal, Union, get_args, get_origin

from annotated_types import Ge, Le
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from crewplan.files.field_types import Minutes
from crewplan.files.validation import bare_type, is_clock, is_model
from crewplan.settings import Settings

PAGE = Path(__file__).with_name("settings.md")
MARK = "<!-- The rest of this page is written by write_settings_reference.py. -->"
_WORDS = {Path: "file", date: "date", int: "whole number", float: "number", str: "text", bool: "true or false"}


def page() -> str:
    """The page with its tables up to date."""
    introduction, _, _ = PAGE.read_text(encoding="utf-8").partition(MARK)
    return "\n\n".join([introduction + MARK, *_sections(Settings, "", {})]) + "\n"


def _sections(model: type[BaseModel], path: str, seen: dict[type, str]) -> Iterator[str]:
    """A table for the model, then those of the models in it. A model that is used twice is described once."""
    seen[model] = path
    rows, below = ["| Setting | Type | Default | Meaning |", "|---|---|---|---|"], []
    for name, field in model.model_fields.items():
        inner, suffix = _inner_model(field.annotation)
        if inner and inner not in seen:
            below += _sections(inner, f"{path}.{name}{suffix}".lstrip("."), seen)
        kind = "time of day" if is_clock(field) else _kind(field.rebuild_annotation(), seen) + _bounds(field)
        rows.append(f"| `{name}` | {kind} | {_default(field)} | {' '.join((field.description or '').split())} |")
    yield f"### `{path}`" if path else "### Top level"
    yield inspect.getdoc(model) or ""
    yield "\n".join(rows)
    yield from below


def _inner_model(annotation: Any) -> tuple[type[BaseModel] | None, str]:
    kind, suffix = bare_type(annotation), ""
    if get_origin(kind) in (dict, tuple):
        kind, suffix = (get_args(kind)[1], ".CODE") if get_origin(kind) is dict else (get_args(kind)[0], "")
    return (kind if is_model(kind) else None), suffix


def _marks(annotation: Any) -> list[Any]:
    """Everything that annotates a type or its non-None side."""
    if get_origin(annotation) in (dict, tuple, Literal):
        return []
    return [found for part in get_args(annotation) for found in (part, *_marks(part))]


def _kind(annotation: Any, seen: dict[type, str]) -> str:
    kind, marks = bare_type(annotation), _marks(annotation)
    if is_model(kind):
        return f"[table](#{seen[kind].replace('.', '').lower()})"
    if get_origin(kind) is Literal:
        return ", ".join(f"`{choice}`" for choice in get_args(kind))
    if get_origin(kind) is tuple:
        return f"list: {_kind(get_args(kind)[0], seen)}"
    if get_origin(kind) is dict:
        return f"by name: {_kind(get_args(kind)[1], seen)}"
    if get_origin(kind) is Union:
        return "; or ".join(_kind(part, seen) for part in get_args(kind))
    if get_args(Minutes)[1] in marks:
        return "minutes"
    return _WORDS[kind]


def _bounds(field: FieldInfo) -> str:
    low = next((mark.ge for mark in field.metadata if isinstance(mark, Ge)), None)
    high = next((mark.le for mark in field.metadata if isinstance(mark, Le)), None)
    return f", {low} to {high}" if isinstance(high, int) and high < 1000 else ""


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if is_clock(field):
        value = f"{value // 60:02}:{value % 60:02}"
    return "" if value in (None, (), {}, "") or isinstance(value, BaseModel) else f"`{json.dumps(value)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
