"""The shell of every page: one HTML file that holds its own styles, scripts and data, and may request nothing."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

WEB = Path(__file__).parents[1] / "web"
_STYLES = ("shell.css", "timeline.css")
_SCRIPTS = ("vendor/chart.min.js", "dom.js", "format.js", "table.js", "charts.js", "timeline.js")


def render_page(title: str, subtitle: str, data: Mapping[str, Any], files: Sequence[Path]) -> str:
    """Render a self-contained HTML page.

    `files` are the page's own .css and .js, in order. Its scripts read `DATA` and fill `<main>`.
    """
    style = _joined([*(WEB / name for name in _STYLES), *files], ".css")
    script = _joined([*(WEB / name for name in _SCRIPTS), *files], ".js")
    templates = Environment(loader=FileSystemLoader(WEB), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("shell.html").render(
        title=title,
        subtitle=subtitle,
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        data=embedded_json(data),
        licences=(WEB / "vendor" / "LICENSE.txt").read_text(encoding="utf-8"),
    )


def embedded_json(data: Mapping[str, Any]) -> str:
    """JSON that no text inside it can break out of a script element. Dates become ISO text."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False, default=str).replace("<", "\\u003c")


def _joined(files: Sequence[Path], suffix: str) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files if file.suffix == suffix)


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
