"""What the audit commands print."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from crewplan.files.spreadsheet_csv import csv_text
from crewplan.report.tables import MAX_ROWS, Block, Grid
from flows.cli.output import print_blocks, print_csv, print_warnings
from warehouse.audit.prune import Pruned
from warehouse.audit.sql import answer

MAX_ROWS_IN_TABLE = 200


def warehouse_file(flag: Path | None, config: Path | None = None) -> Path:
    """The flag's file, or else the settings file's, or else the default."""
    from crewplan.settings.file import load_without_crews
    from tasks.inputs.crew import DEFAULT_CONFIG, DEFAULT_WAREHOUSE

    config = config or (DEFAULT_CONFIG if DEFAULT_CONFIG.is_file() else None)
    return Path(flag or (config and load_without_crews(config).warehouse) or DEFAULT_WAREHOUSE).expanduser()


def print_answer(warehouse: Path, sql: str, as_csv: bool) -> None:
    rows, is_whole = answer(warehouse, sql, None if as_csv else MAX_ROWS_IN_TABLE)
    if as_csv:
        print_csv(csv_text(rows))
        return
    cells = [[_cell(value) for value in row] for row in rows.rows()]
    texts = [place for place, kind in enumerate(rows.dtypes) if not kind.is_numeric()]
    print_blocks([Grid("", rows.columns, cells, max(texts, default=-1) + 1)])
    if not is_whole:
        print_warnings([f"These are the first {MAX_ROWS_IN_TABLE} rows. Add --csv to get them all."])


def print_pruned(pruned: Pruned, is_trial: bool) -> None:
    lines = [f"Chosen runs: {', '.join(pruned.runs) or 'none'}."]
    if any(pruned.rows.values()):
        dropped = " and ".join(f"{count:,} rows of {table}" for table, count in pruned.rows.items())
        lines.append(f"{'Would drop' if is_trial else 'Dropped'} {dropped}.")
    else:
        lines.append("There is nothing to drop.")
    if pruned.shared:
        lines.append(f"Artifacts left because a kept run uses them: {pruned.shared:,}.")
    if not is_trial:
        was, now, free = (
            f"{size / 1e6:,.1f} MB" for size in (pruned.bytes_before, pruned.bytes_after, pruned.bytes_free)
        )
        lines.append(f"The file was {was} and is {now}, of which {free} is free for later runs.")
    print_blocks(lines)


def shortened(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, str) or len(block.rows) <= MAX_ROWS:
            yield block
        else:
            yield replace(block, rows=block.rows[:MAX_ROWS])
            yield from (f"... and {len(block.rows) - MAX_ROWS:,} more; add --all to list them.", "")


def print_json(rows: pl.DataFrame) -> None:
    print(json.dumps(rows.to_dicts(), indent=2))


def _cell(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
