"""Tables whose delimiter is not known beforehand. Quoting is that of CSV (RFC 4180), with any delimiter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice

from leastfix.constraints.errors import InputError, Place
from leastfix.constraints.importers.rows import Note, Row, lines, ragged

# In order of preference: a semicolon file may have decimal commas, and a name may hold spaces.
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " "}
SAMPLE = 1000  # rows that a guess looks at

_MAX_QUOTED_LINES = 100
_QUOTED = r'"(?P<quoted>(?:[^"]++|"")*+)"'
_CELLS = {
    sign: re.compile(rf'[^\S{sign}]*+(?:{_QUOTED}[^\S{sign}]*+|(?!")(?P<bare>[^{sign}]*+))(?P<more>{sign})?')
    for sign in "\t;,"
} | {" ": re.compile(rf'\s*+(?:{_QUOTED}|(?!")(?P<bare>\S*+))(?:(?P<more>\s++(?!\Z))|\s*+)')}
_COMMENT = re.compile(r"\s*(#|%+(\s|$))")


class _BadQuote(Exception):
    """Arguments: the offset of the fault, and whether more lines could mend it."""


def _split(text: str, sign: str) -> list[str]:
    if '"' not in text:
        return text.split() if sign == " " else [cell.strip() for cell in text.split(sign)]
    cells, at = [], 0
    while cell := _CELLS[sign].match(text, at):
        cells.append(cell["bare"].strip() if cell["quoted"] is None else cell["quoted"].replace('""', '"'))
        at = cell.end()
        if cell["more"] is None:
            if at < len(text):
                raise _BadQuote(at, False)
            return cells
    raise _BadQuote(text.index('"', at), True)


def _tried(text: str, sign: str) -> list[str]:
    """The cells of a line, counting a quoted one that goes on below it; none if its quotes do not fit."""
    try:
        return _split(text, sign)
    except _BadQuote as fault:
        return _split(text + '"', sign) if fault.args[1] else []


def _row(place: Place, following: Iterator[Place], sign: str) -> Row:
    """The row that starts at this line. A quoted cell may take in the lines that follow."""
    text, start = place.text, None
    for _ in range(_MAX_QUOTED_LINES):
        try:
            return Row(place, _split(text, sign))
        except _BadQuote as fault:
            at, unclosed = fault.args
        if not unclosed and start is None:
            hint = 'a quote inside a quoted name is doubled, as in "a""b"'
            raise InputError(
                "expected a delimiter after the closing quote", place._replace(column=at + 1), hint
            )
        start = at if start is None else start
        if not unclosed or (line := next(following, None)) is None:
            break
        text += "\n" + line.text
    raise InputError("this quote is never closed", place._replace(column=(start or 0) + 1))


def _detect(sample: list[Place], note: Note) -> str:
    """The first delimiter that splits the first row. A rival that fits every row is reported."""
    first = sample[0]
    splitting = [name for name, sign in DELIMITERS.items() if len(_tried(first.text, sign)) > 1]
    if len(splitting) > 1 and splitting[0] == "tab":
        opening, *others = _tried(first.text, "\t")
        if opening.endswith((",", ";")) or not any(others):  # These tabs only pad the columns.
            del splitting[0]
    if not splitting:
        _row(first, iter(()), ",")
        hint = "separate the columns with tabs, commas, semicolons or spaces, and start a title with `#`"
        raise InputError("this row has 1 column, but at least 2 are expected", first, hint)
    chosen, *rivals = splitting
    sign = DELIMITERS[chosen]
    for rival in rivals:
        rows = [_tried(line.text, DELIMITERS[rival]) for line in sample]
        padding = rival == "space" and (
            rows[0] == _tried(first.text, sign) or any(cell != cell.strip(sign) for cell in rows[0])
        )
        if not padding and len(set(map(len, rows))) == 1:
            note(
                first, f"assuming {chosen}s between the columns, though {rival}s fit too; --delimiter decides"
            )
            break
    return sign


def table(path: str, delimiter: str | None, note: Note) -> Iterator[Row]:
    """The rows of a file, all as wide as the first, without comments and empty rows."""
    source = lines(path)
    head: list[Place] = []
    sign = DELIMITERS[delimiter] if delimiter else None
    for line in source:
        if line.text.startswith("%%MatrixMarket"):
            hint = "remove this line and the line of sizes, which would be read as an edge"
            raise InputError("this is a Matrix Market file, not a list of edges", line, hint)
        if declared := re.fullmatch(r"sep=([\t;,])\s*", line.text):  # as Excel reads it
            sign = sign or declared[1]
        elif _is_data(line):
            head += [line, *islice(source, SAMPLE)]
            sign = sign or _detect(list(filter(_is_data, head)), note)
            yield from _rows(chain(head, source), sign, note)
        elif _is_doubtful(line) and not head:
            head.append(line)


def _is_data(line: Place) -> bool:
    return bool(re.search(r"[^\s,;]", line.text)) and not _COMMENT.match(line.text)


def _is_doubtful(line: Place) -> bool:
    """Whether a comment could be a row whose first name starts with `#`."""
    return bool(re.match(r"\s*#\w[^\s,;]*[\s,;]+\S", line.text))


def _rows(source: Iterator[Place], sign: str, note: Note) -> Iterator[Row]:
    first: Row | None = None
    warned, filled = False, 0
    for line in source:
        if not _is_data(line):
            if not warned and _is_doubtful(line) and len(_tried(line.text, sign)) > 1:
                warned = True
                note(line, "assuming that lines like this are comments; quote a name that starts with `#`")
            continue
        row = _row(line, source, sign)
        if not any(row.cells):
            continue
        if first is None:
            first, filled = row, max(2, *(index for index, cell in enumerate(row.cells, 1) if cell))
            if len(row.cells) < 2:
                raise ragged(row, "at least 2 are expected", "is --delimiter right?")
        # Empty cells at the end of a row are padding.
        if len(row.cells) < filled or any(row.cells[len(first.cells) :]):
            name = next(name for name in DELIMITERS if DELIMITERS[name] == sign)
            hint = f"columns were split at {name}s (see --delimiter); quote a name that holds one"
            raise ragged(row, f"line {first.place.line} has {len(first.cells)}", hint)
        yield row
