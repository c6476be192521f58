"""Which rows are flights for our crews, and which are cancelled, codeshares, other airlines' or on the ground."""

import re

import polars as pl

from crewplan.files.cells import Cells, by_value
from crewplan.files.faults import BadCellError, FaultLog, count, quoted, some
from crewplan.timetable.formats.details import parse_truth
from crewplan.timetable.options import ReadOptions, setting

# Aircraft types and kinds of service that are road, rail or boat.
SURFACE = ("BUS", "TRN", "TRS", "LMO", "LCH", "HOV", "TRAIN", "RAIL", "COACH", "FERRY", "LIMO", "SURFACE")
TRUCKS = ("RFS", "TRUCK", "TRK", "ROAD FEEDER", "ROAD FEEDER SERVICE")
CANCELLED = (
    r"CANCELL?(ED|AD[OA]|AT[OA])|CANCEL|CANC|CNL|CNLD|CNCL|CXL|CXLD|CNX|CANX|ANNUL\w+|STORNIERT|SUSPENDED|NO-?OP"
)
_GOES_AHEAD = (
    r"OK|ACTIVE?|SCHED\w*|SKD|PLANNED|CONF\w*|PUBLISHED|APPROVED|FIRM|OPEN|OPERAT\w+|NORMAL|ON[- ]?TIME|DELAYED|NEW|"
    r"CHANGED|RETIMED|DEPARTED|ARRIVED|LANDED|DIVERTED|FLOWN|COMPLETED?|REALIZADO|-"
)
_CODE = r"[A-Z]{2,3}|[A-Z][0-9]|[0-9][A-Z]"


def without_cancelled(cells: Cells) -> Cells:
    """Leave out the cancelled flights, whose other cells are often empty."""
    if not {"status", "cancelled", "service_type"} & set(cells.rows.columns):
        return cells
    is_cancelled = cells.parse("status", _is_cancelled, pl.Boolean).fill_null(False)
    is_cancelled |= cells.parse("cancelled", _cancelled_flag, pl.Boolean).fill_null(False)
    is_cancelled |= cells.text("service_type").str.contains(f"^(?:{CANCELLED})$").fill_null(False)
    cells.findings.leave_out(cells.rows.filter(is_cancelled), "cancelled", "Left out {} of cancelled flights")
    return Cells(cells.rows.filter(~is_cancelled), cells.headers, cells.findings)


def read_operation(cells: Cells, options: ReadOptions) -> pl.DataFrame:
    """Each row's `carrier`, whose crews fly it, its `service_type`, and whether it `is_codeshare`."""
    seller = cells.text("carrier").str.strip_chars_end(".")
    is_codeshare = cells.parse("codeshare", _codeshare_flag, pl.Boolean).fill_null(False)
    carrier = seller
    if "operator" in cells.rows:
        is_operated = cells.parse("operator", _operated_flag, pl.Boolean)
        operator = cells.text("operator").set(is_operated.is_not_null(), None)
        seller = seller.fill_null(flight_carriers(cells.text("flight")))
        # An airline that flies under another's code needs its crews, unless it lists the flight under its own too.
        is_ours = operator.is_in(list(options.carriers)) & ~operator.is_in(seller.drop_nulls().unique().implode())
        is_other = (operator != seller) & (operator.str.len_chars() == seller.str.len_chars()) & ~is_ours
        is_codeshare |= ~is_operated.fill_null(True) | is_other.fill_null(False)
        carrier = operator.fill_null(seller)
    cells.reject(
        "stops",
        cells.text("stops").str.contains("^0*[1-9]"),
        lambda _: (
            "the row is a flight with stops, not one leg",
            "Give a row for each of its legs, and delete this one",
        ),
    )
    return pl.DataFrame({"carrier": carrier, "service_type": cells.text("service_type"), "is_codeshare": is_codeshare})


def without_crewless(services: pl.DataFrame, findings: FaultLog, noun: str) -> pl.DataFrame:
    """Mark codeshares and surface links as deadhead-only, and drop freight trucks. `noun` is what a row is called.

    Other airlines' flights and surface links need no crew of ours, but can carry one.
    """
    fleet, kind = pl.col("fleet").str.to_uppercase(), pl.col("service_type")
    # U and V are SSIM's service types for surface vehicles with passengers and with cargo.
    is_truck = (fleet.is_in(TRUCKS) | kind.is_in([*TRUCKS, "V"])).fill_null(False)
    is_surface = (fleet.is_in(SURFACE) | kind.is_in([*SURFACE, "U"])).fill_null(False)
    is_codeshare = pl.col("is_codeshare") | kind.str.contains("^CODE[- ]?SHARE$").fill_null(False)
    if not services.select((is_truck | is_surface | is_codeshare).any()).item():
        return services
    for is_kind, what in ((is_codeshare & ~is_surface, "codeshares"), (is_surface, "bus, rail or boat links")):
        rows = services.filter(is_kind & ~is_truck)
        findings.warn_of(rows, f"Kept {count(rows.height, noun)} of {what} for deadheading only")
    findings.leave_out(services.filter(is_truck), "trucks", "Left out {} of freight trucks", noun)
    is_ridden = pl.col("deadhead_only").fill_null(False) | is_codeshare | is_surface
    return services.filter(~is_truck).with_columns(deadhead_only=is_ridden)


def with_carriers(services: pl.DataFrame, options: ReadOptions, findings: FaultLog) -> pl.DataFrame:
    """Make other airlines' flights deadhead-only, or warn that there are several if the settings name none."""
    if services["carrier"].has_nulls():
        services = services.with_columns(pl.col("carrier").fill_null(flight_carriers(services["flight"])))
    flown = services["carrier"].filter(~services["deadhead_only"])
    carriers = flown.drop_nulls().unique(maintain_order=True).to_list()
    if not options.carriers:
        # F101 and F201 are likelier to be one airline's names than flights of F1 and F2.
        if len({re.sub(r"(?<=^[A-Z])[0-9]$", "", code) for code in carriers}) > 1:
            findings.warnings.append(
                f"The flights of {some(carriers)} are planned for the same crews. To plan your own and only deadhead "
                f'on the others, set carriers = ["{carriers[0]}"] under [timetable] in crewplan.toml.'
            )
        return services
    is_other = ~services["carrier"].is_in(list(options.carriers)).fill_null(True) & ~services["deadhead_only"]
    if carriers and is_other.sum() == len(flown):
        problem = f"no flight is of {some(options.carriers)}; the timetable has {some(carriers)}"
        findings.refuse(problem, "Correct carriers under [timetable] in crewplan.toml", services["source_file"][0])
    others = services.filter(is_other)
    findings.warn_of(others, f"Kept {count(others.height, 'row')} of other carriers for deadheading only")
    return services.with_columns(pl.col("deadhead_only") | is_other)


def flight_carriers(flights: pl.Series) -> pl.Series:
    """The airline code that starts each flight number, or null."""
    return by_value(flights, lambda texts: texts.str.to_uppercase().str.extract(rf"^({_CODE})[ -]?[0-9]{{1,4}}[A-Z]?$"))


def _is_cancelled(text: str) -> bool:
    if not re.fullmatch(f"{CANCELLED}|{_GOES_AHEAD}", text.rstrip(".")):
        remedy = f"Write OK or CANCELLED, or leave the column unread with {setting('columns.status', '')}"
        raise BadCellError(f"the status {quoted(text)} does not say whether the flight operates", remedy)
    return bool(re.fullmatch(CANCELLED, text.rstrip(".")))


def _cancelled_flag(text: str) -> bool:
    return bool(re.fullmatch(CANCELLED, text)) or (not re.fullmatch(_GOES_AHEAD, text) and parse_truth(text))


def _codeshare_flag(text: str) -> bool:
    try:
        return bool(re.match(r"CODE[- ]?SHARE|OPERATED BY|CS$|DUP", text)) or parse_truth(text)
    except BadCellError:
        remedy = f"Write true for a flight that another airline operates, or set {setting('columns.codeshare', '')}"
        raise BadCellError(f"{quoted(text)} does not say whether the row is a codeshare", remedy) from None


def _operated_flag(text: str) -> bool | None:
    """Whether the row's own carrier operates it; None when the cell names an airline."""
    try:
        return text in ("O", "OPERATING") or (text not in ("NON-OPERATING", "MARKETING") and parse_truth(text))
    except BadCellError:
        return None
