"""Hashes of values, not of any library's encoding, so that they can be recomputed years later."""

import hashlib
import json
from collections.abc import Callable, Mapping

import numpy as np
import polars as pl


def canonical_json(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def hash_json(value: object) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()


def hash_frames(frames: Mapping[str, pl.DataFrame]) -> str:
    """SHA-256 of named frames: every value, in order."""
    digest = hashlib.sha256()
    for name, frame in sorted(frames.items()):
        digest.update(canonical_json([name, frame.height, frame.columns]).encode())
        for column in frame:
            _feed(digest.update, column)
    return digest.hexdigest()


def _feed(update: Callable[[bytes], None], column: pl.Series) -> None:
    update(np.packbits(column.is_null().to_numpy()).tobytes())
    values = column.drop_nulls()
    if isinstance(values.dtype, pl.List):
        lengths = values.list.len().cast(pl.Int32)
        _feed(update, lengths)
        _feed(update, values.filter(lengths > 0).explode())
    elif values.dtype == pl.String:
        _feed(update, values.str.len_bytes().cast(pl.Int32))
        update(values.str.join("").item().encode())
    else:
        numbers = values.to_physical().to_numpy()
        if values.dtype.is_float():
            numbers = numbers + 0.0  # storage may not keep the sign of a zero
        update(numbers.astype(numbers.dtype.newbyteorder("<"), copy=False).tobytes())
