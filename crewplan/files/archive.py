"""A file packed with zip or gzip."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO

from crewplan.errors import Fault, InputError
from crewplan.files.faults import quoted, some
from crewplan.files.header import too_large
from crewplan.files.text import MAX_BYTES

_CHUNK = 2**20  # bytes unpacked at a time, so that a file is stopped near the limit
_WORKBOOK_PARTS = {"[content_types].xml", "xl/workbook.xml", "content.xml"}
_DOCUMENTS = (".html", ".htm", ".pdf", ".md", ".doc", ".docx")


def unpacked(data: bytes, file: str) -> bytes:
    """The one data file in a zip or gzip archive. Anything else, a workbook included, is returned as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            return _within_limit(gzip.open(io.BytesIO(data)), file)  # type: ignore[arg-type]
        if data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if _WORKBOOK_PARTS.isdisjoint(map(str.lower, archive.namelist())):
                return _within_limit(archive.open(_only_member(archive, file)), file)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, UnicodeError):
        raise InputError(Fault("the archive is damaged or protected", "Unpack it, or pack it again", file)) from None
    return data


def _only_member(archive: zipfile.ZipFile, file: str) -> zipfile.ZipInfo:
    members = [member for member in archive.infolist() if not member.is_dir() and _is_data(member.filename)]
    if len(members) != 1:
        held = some(quoted(member.filename) for member in members) or "no table"
        raise InputError(Fault(f"the archive holds {held}", "Unpack it, and name the files to read", file))
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others cannot be read in steps
        raise InputError(Fault("the archive's kind of compression is not read", "Unpack it", file))
    return members[0]


def _is_data(name: str) -> bool:
    path = PurePosixPath(name.lower())
    return not (path.name.startswith((".", "readme", "licen")) or path.suffix in _DOCUMENTS)


def _within_limit(stream: IO[bytes], file: str) -> bytes:
    data = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK):
            if data.tell() + len(chunk) > MAX_BYTES:
                raise too_large(file, f"{MAX_BYTES // 2**20} MB when unpacked")
            data.write(chunk)
    return data.getvalue()
