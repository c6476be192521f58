"""Run the real commands in this process, without Prefect, and edit workbooks as a planner would."""

import json
import shlex
import shutil
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import openpyxl

from flows.cli import main
from tests.without_prefect import bypassed

ROOT = Path(__file__).parents[2]


def open_tutorial(folder, monkeypatch, capsys):
    """Work in a copy of the tutorial's files. Returns a function that runs a command and gives what it printed."""
    shutil.copytree(ROOT / "examples" / "tutorial", folder, dirs_exist_ok=True)
    monkeypatch.chdir(folder)
    for module in ("flows.cli.plan", "flows.cli.check", "flows.server.client"):
        monkeypatch.setattr(f"{module}.prefect_server", lambda: nullcontext(mock.Mock()))
    monkeypatch.setattr("flows.cli.runner.without_garbage_collection", nullcontext)

    def crewplan(arguments, status=0):
        with bypassed():
            ended = main(shlex.split(arguments))
        printed = "".join(capsys.readouterr())
        assert ended == status, printed
        return printed

    return crewplan


def edit_legs(source, target, edits):
    """`edits` maps a row's rank, flight and local departure to the cells to set."""
    book = openpyxl.load_workbook(source)
    headers, *rows = book["Legs"].iter_rows()
    left = dict(edits)
    for row in rows:
        cells = {header.value: cell for header, cell in zip(headers, row, strict=True)}
        key = cells["Rank"].value, cells["Flight"].value, f"{cells['Departs (local)'].value:%Y-%m-%d %H:%M}"
        for name, value in left.pop(key, {}).items():
            cells[name].value = value
    assert not left
    book.save(target)


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text())
