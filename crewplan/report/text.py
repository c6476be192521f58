"""Keep users' text as text wherever it is shown."""

import re
import string

# Control characters, which drive terminals, and the marks that reverse the direction of writing.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_MARKDOWN_ESCAPES = {ord(mark): f"\\{mark}" for mark in string.punctuation} | {ord("<"): "&lt;", ord(">"): "&gt;"}


def printable(text: str) -> str:
    """Escape control characters, so that a terminal shows the text on one line and does not obey it."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def markdown_text(text: str) -> str:
    """Markdown that renders as the text itself, also inside a table."""
    return printable(text).translate(_MARKDOWN_ESCAPES)
