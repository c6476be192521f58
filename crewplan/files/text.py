"""The one place that opens users' files and decodes their text."""

import codecs
import io
import re
from dataclasses import dataclass
from pathlib import Path

from crewplan.errors import Fault, InputError

MAX_BYTES = 256 * 2**20  # in a file, which is held in memory whole
_CHUNK = 2**20  # bytes read at a time, so that a pipe is stopped near the limit
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1254", "gb18030", "cp950", "cp932", "cp949"]
_STRAY_BYTES = "crewplan-stray-bytes"


@dataclass(frozen=True)
class Encoding:
    """A file's encoding. A legacy code page leaves no mark, so it can only be a guess."""

    name: str
    is_guess: bool = False


def read_bytes(path: str | Path, *, max_bytes: int = MAX_BYTES) -> bytes:
    """The contents of a file, or of a pipe, that is within the size limit."""
    too_large = Fault(f"the file is over the limit of {max_bytes / 2**20:g} MB", "Give a smaller file", str(path))
    try:
        if Path(path).is_file() and Path(path).stat().st_size > max_bytes:
            raise InputError(too_large)
        data = io.BytesIO()
        with Path(path).open("rb") as stream:
            while chunk := stream.read(_CHUNK):
                if data.tell() + len(chunk) > max_bytes:
                    raise InputError(too_large)
                data.write(chunk)
        return data.getvalue()
    except FileNotFoundError:
        raise InputError(Fault("there is no such file", "Check its name and folder", str(path))) from None
    except IsADirectoryError:
        raise InputError(Fault("this is a folder", "Name the files in it", str(path))) from None
    except OSError as error:
        remedy = "Check that you may read it, and close any program that has locked it"
        raise InputError(Fault(f"the file cannot be read ({error.strerror})", remedy, str(path))) from None


def read_text(path: str | Path, *, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> str:
    """A file's text, without its byte-order mark and with every line end as a line feed."""
    data = read_bytes(path, max_bytes=max_bytes)
    return open_text(data, find_encoding(data, str(path), encoding)).read()


def open_text(data: bytes, encoding: Encoding) -> io.TextIOWrapper:
    """A stream of lines, so that a large file is never held twice."""
    return io.TextIOWrapper(io.BytesIO(data), encoding.name, _STRAY_BYTES if encoding.is_guess else "strict")


def find_encoding(data: bytes, file: str, declared: str | None = None) -> Encoding:
    """An encoding that decodes all of `data`: the one that it is marked with, else the one declared, else the best."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if marked and _decodes(data, marked):
        return Encoding(marked)
    if marked:
        raise InputError(Fault(f"the file starts as {marked} text but is damaged", "Save it again as UTF-8", file))
    if re.search(rb"[\x01-\x08\x0e-\x19].{0,64}[\x01-\x08\x0e-\x19]", data[:4096], re.DOTALL):
        raise InputError(Fault("this is not a text file", "Unpack it if it is compressed, or save it as text", file))
    if declared:
        if not _decodes(data, declared):
            remedy = "Name the encoding that it was saved in, or save it as UTF-8"
            raise InputError(Fault(f"the file is not in the encoding {declared!r}", remedy, file))
        return Encoding(declared)
    return Encoding("utf-8") if _decodes(data, "utf-8") else Encoding(_guess_code_page(data), is_guess=True)


def is_encoding(name: str) -> bool:
    """Whether Python knows a text encoding of this name."""
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=name)
    except (LookupError, ValueError):
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd, pairs = data[:400:2].count(0), data[1:400:2].count(0), len(data[:400]) // 2
    if min(even, odd) * 10 >= pairs or max(even, odd) * 2 <= pairs:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decodes(data: bytes, name: str) -> bool:
    try:
        stream = open_text(data, Encoding(name))
        while stream.read(_CHUNK):
            pass
    except (UnicodeError, LookupError):
        return False
    return True


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 200) if first else 0
    sample = b"\n".join(line for line in data[start : start + _CHUNK].splitlines()[:5000] if not line.isascii())
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # but for a few letters pasted from elsewhere
    guesses = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    # Western text has its accents one or two at a time, which is too little for statistics to go on.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        guesses.insert(0, "cp1252")
    return next(name for name in [*guesses, "cp1252", "latin-1"] if _decodes(data, name))
