"""Airport codes, time zones and positions."""

import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.table import ROW, read_table
from crewplan.timetable.model import Airport, Timetable
from crewplan.timetable.options import ReadOptions, setting
from crewplan.timetable.parse.zones import find_zone

AIRPORTS_SETTING = setting("airports_file", "airports.csv")
_HEADERS = {
    "code": ("code", "iata", "iata code", "airport code", "airport", "station", "icao", "icao code"),
    "zone": ("zone", "time zone", "tz", "tz name", "iana zone"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng", "long"),
}


def resolve_airport(timetable: Timetable, code: str) -> str | None:
    """The timetable's own code for an airport given by IATA or ICAO code in any case; None if it is not served."""
    if code in timetable.airports:
        return code
    code = _plain(code)
    if code not in timetable.airports and (known := look_up([code]).get(code)):
        code = known.code
    return code if code in timetable.airports else None


def look_up(codes: Iterable[str]) -> dict[str, Airport]:
    """The real airports among these IATA and ICAO codes. Each goes by its IATA code, if it has one."""
    wanted = set(codes)
    listed = pl.Series(list(wanted), dtype=pl.String).implode()
    rows = _directory().filter(pl.col("iata").is_in(listed) | pl.col("icao").is_in(listed))
    return {
        code: Airport(iata or icao, zone, float(longitude), float(latitude))
        for icao, iata, latitude, longitude, zone in rows.iter_rows()
        for code in (icao, iata)
        if code in wanted
    }


def identify(codes: Iterable[str], own: Mapping[str, Airport]) -> tuple[dict[str, Airport], list[str]]:
    """The airport for each code that is known, by the user's list or ours, and the codes that are not.

    Made-up codes collide with real ones by chance, so when most are unknown none is taken to be real.
    """
    codes = sorted(codes)
    real = look_up(codes)
    names = {code: real[code].code if code in real else code for code in codes}
    known = real | {code: own[name] for code, name in names.items() if name in own}
    unknown = [code for code in codes if code not in known]
    if len(unknown) > len({airport.code for airport in known.values()}) and own.keys().isdisjoint(names.values()):
        return {}, codes
    return known, unknown


def read_airports(options: ReadOptions) -> dict[str, Airport]:
    """Read the user's airports file. What a row leaves out comes from the real airport of that code."""
    if options.airports_file is None:
        return {}
    vocabulary = [name for names in _HEADERS.values() for name in names]
    table = read_table(options.airports_file, vocabulary, encoding=options.encoding)
    columns = {field: table.find(*names) for field, names in _HEADERS.items()}
    if not (columns["code"] and columns["zone"]):
        remedy = "Head the columns code and zone, and optionally latitude and longitude"
        raise InputError(Fault("the column code or zone is missing", remedy, table.file, table.header.row or None))
    cells = [(pl.col(name) if name else pl.lit(None)).alias(field) for field, name in columns.items()]
    rows = table.frame.select(ROW, *cells).rows()
    real = look_up(_plain(row[1] or "") for row in rows)
    airports: dict[str, Airport] = {}
    faults = []
    for number, code, zone, latitude, longitude in rows:
        try:
            airport = _own_airport(_plain(code or ""), zone, latitude, longitude, real)
            if airports.setdefault(airport.code, airport) != airport:
                raise _BadRowError(f"{code!r} is listed twice, differently", "Keep one of its rows")
        except _BadRowError as error:
            faults.append(Fault(error.args[0], error.args[1], table.file, number))
    if faults:
        raise InputError(*faults)
    return airports


class _BadRowError(Exception):
    """A fault in a row of the airports file. Its arguments are the problem and the remedy."""


def _own_airport(
    code: str, zone: str | None, latitude: str | None, longitude: str | None, real: Mapping[str, Airport]
) -> Airport:
    if not code:
        raise _BadRowError("the airport has no code", "Fill it in, or delete the row")
    name = _zone_name(zone) if zone or code not in real else real[code].zone
    base = real.get(code, Airport(code))
    if latitude is None and longitude is None:
        # A code that has been moved across the world is no longer the real airport, and has no position.
        is_same_place = name.split("/")[0] == base.zone.split("/")[0]
        return Airport(base.code, name, base.longitude, base.latitude) if is_same_place else Airport(base.code, name)
    return Airport(base.code, name, _degrees(longitude, 180), _degrees(latitude, 90))


def _zone_name(text: str | None) -> str:
    if name := find_zone(text or ""):
        return name
    raise _BadRowError(f"{text or ''!r} is not a time zone", "Write a name such as Asia/Taipei, or hours such as UTC+8")


def _degrees(text: str | None, most: int) -> float | None:
    if text is None:
        return None
    try:
        if abs(degrees := float(_plain(text).replace(",", ".").replace("\N{MINUS SIGN}", "-"))) <= most:
            return degrees
    except ValueError:
        pass
    raise _BadRowError(f"{text!r} is not a position", f"Write decimal degrees from -{most} to {most}")


def _plain(code: str) -> str:
    return unicodedata.normalize("NFKC", code).strip().upper()


@cache
def _directory() -> pl.DataFrame:
    # Several times quicker than the package's own loader, which builds a dictionary for every airfield.
    data = files("airportsdata").joinpath("airports.csv").read_bytes()
    columns = ["icao", "iata", "lat", "lon", "tz"]
    airports = pl.read_csv(data, columns=columns, infer_schema=False).select(pl.col(columns).replace("", None))
    # Small US airfields are listed under local identifiers, which look like made-up codes.
    is_coded = pl.col("iata").is_not_null() | pl.col("icao").str.contains("^[A-Z]{4}$")
    return airports.filter(is_coded & pl.col("tz").is_not_null())
