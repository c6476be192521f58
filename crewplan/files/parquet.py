"""Parquet files."""

import io
from collections.abc import Collection
from typing import Any

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.header import MAX_ROWS, header_key, too_large
from crewplan.files.text import MAX_BYTES

MAX_CELLS = 30_000_000  # in the columns that are read; bounds memory
_MAX_FOOTER = 8 * 2**20  # bytes; the footer is parsed in Python, so this bounds the time
# Field numbers in parquet.thrift.
_ROW_GROUPS, _NUM_ROWS, _COLUMNS, _METADATA, _PATH, _NUM_VALUES, _UNPACKED_SIZE = 4, 3, 1, 3, 3, 5, 6


def is_parquet(data: bytes) -> bool:
    """Whether the file starts as a Parquet file does."""
    return data.startswith(b"PAR1")


def read_parquet(data: bytes, file: str, only: Collection[str] | None) -> tuple[list[str], pl.DataFrame]:
    """The names of all columns, and the columns asked for."""
    try:
        _check_size(data, file, only)
        names = list(pl.read_parquet_schema(io.BytesIO(data)))
        wanted = [at for at, name in enumerate(names) if only is None or header_key(name) in only]
        frame = pl.read_parquet(io.BytesIO(data), columns=wanted) if wanted else pl.DataFrame()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, LookupError, TypeError, RecursionError):
        raise InputError(Fault("the Parquet file is damaged", "Export it again", file)) from None
    # A dictionary lets a small file repeat one long text in every row.
    texts = (column.cast(pl.String) for column in frame if column.dtype in (pl.String, pl.Categorical, pl.Enum))
    if sum(text.str.len_bytes().cast(pl.Int64).sum() for text in texts) > MAX_BYTES:
        raise too_large(file, f"{MAX_BYTES // 2**20} MB when unpacked")
    return names, frame


def _check_size(data: bytes, file: str, only: Collection[str] | None) -> None:
    """Refuse a file that would be too large when unpacked.

    Polars does not tell a file's unpacked size, so read it from the footer.
    """
    length = int.from_bytes(data[-8:-4], "little")
    if not data.endswith(b"PAR1"):
        raise LookupError("no footer")
    if length > _MAX_FOOTER:
        raise too_large(file, f"{_MAX_FOOTER // 2**20} MB of Parquet metadata")
    footer = _struct(io.BytesIO(data[-8 - length : -8]))
    chunks = [column[_METADATA] for group in footer[_ROW_GROUPS] for column in group[_COLUMNS]]
    chunks = [chunk for chunk in chunks if only is None or header_key(chunk[_PATH][0].decode(errors="replace")) in only]
    if footer[_NUM_ROWS] > MAX_ROWS:
        raise too_large(file, f"{MAX_ROWS:,} rows")
    if sum(chunk[_NUM_VALUES] for chunk in chunks) > MAX_CELLS:
        raise too_large(file, f"{MAX_CELLS:,} cells")
    if sum(chunk[_UNPACKED_SIZE] for chunk in chunks) > MAX_BYTES:
        raise too_large(file, f"{MAX_BYTES // 2**20} MB when unpacked")


def _struct(stream: io.BytesIO) -> dict[int, Any]:
    """A struct of Thrift's compact protocol, by field number."""
    fields, number = {}, 0
    while byte := stream.read(1)[0]:
        step, kind = divmod(byte, 16)
        number = number + step if step else _value(stream, 4)
        fields[number] = kind == 1 if kind in (1, 2) else _value(stream, kind)
    return fields


def _value(stream: io.BytesIO, kind: int) -> Any:
    match kind:
        case 1 | 2 | 3:  # a boolean in a list, or a byte
            return stream.read(1)[0]
        case 4 | 5 | 6:  # integers, zigzag coded
            number = _varint(stream)
            return (number >> 1) ^ -(number & 1)
        case 7:  # a double
            return stream.read(8)[7]
        case 8:  # bytes
            return stream.read(min(_varint(stream), _MAX_FOOTER))
        case 9 | 10:  # a list or a set
            size, element = divmod(stream.read(1)[0], 16)
            return [_value(stream, element) for _ in range(_varint(stream) if size == 15 else size)]
        case 12:
            return _struct(stream)
    raise LookupError(f"unknown Thrift type {kind}")


def _varint(stream: io.BytesIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number
