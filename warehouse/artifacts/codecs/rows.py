"""Small frames that several codecs need."""

import polars as pl


def one_row(**values: object) -> pl.DataFrame:
    return pl.DataFrame([values])


def warning_rows(warnings: tuple[str, ...]) -> pl.DataFrame:
    return pl.DataFrame({"warning": list(warnings)}, schema={"warning": pl.String})
