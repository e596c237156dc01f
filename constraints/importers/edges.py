"""A directed graph, from a list of its edges."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice

from leastfix.constraints.importers.delimited import SAMPLE, table
from leastfix.constraints.importers.rows import Names, Note, Row, ragged

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_SOURCE = re.compile(r"(source|src|from|start|origin)(node|vertex)?(id)?")
_TARGET = re.compile(r"(target|tgt|dst|dest|destination|to|end)(node|vertex)?(id)?")


def import_edges(
    path: str, note: Note, *, delimiter: str | None = None, header: bool | None = None
) -> Iterator[str]:
    """A vertex's set is what it reaches by one edge or more. An option that is None is found from the file."""
    rows, names = table(path, delimiter, note), Names(note)
    sample = list(islice(rows, SAMPLE))
    source, target = _columns(sample, header, note) if sample else (0, 1)
    for row in chain(sample, rows):
        if len(row.cells) <= max(source, target):
            raise ragged(row, f"the edge is in columns {source + 1} and {target + 1}")
        start, end = names.spell(row.cells[source], row.place), names.spell(row.cells[target], row.place)
        yield f"{{{end}}} | {end} <= {start}\n"


def _columns(sample: list[Row], header: bool | None, note: Note) -> tuple[int, int]:
    """The columns of an edge's two ends. A header is removed from the sample."""
    place, cells = sample[0]
    named = _named(cells)
    if header is None:
        header = named is not None or _tops_numbers(sample)
        if header:
            note(place, "assuming that this row is a header; --no-header reads it as an edge")
        elif not all(map(_NUMBER.fullmatch, cells[:2])):
            note(place, "assuming that this row is an edge; --header skips it")
    source, target = named if header and named else (0, 1)
    if header:
        del sample[0]
        if (source, target) != (0, 1) or (len(cells) > 2 and not named):
            note(place, f"taking each edge from column {source + 1} to column {target + 1}")
    return source, target


def _named(cells: list[str]) -> tuple[int, int] | None:
    """Where a row names the source and the target, if it names each once."""
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
    sources, targets = (
        [i for i, word in enumerate(words) if end.fullmatch(word)] for end in (_SOURCE, _TARGET)
    )
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def _tops_numbers(sample: list[Row]) -> bool:
    """Whether the first row is all words, never seen again, above some column of numbers."""
    first, rest = sample[0].cells, [row.cells for row in sample[1:]]
    if any(map(_NUMBER.fullmatch, first)) or any(cell in first[:2] for row in rest for cell in row[:2]):
        return False
    columns = zip(first, zip(*rest, strict=False), strict=False)
    return any(title and all(map(_NUMBER.fullmatch, column)) for title, column in columns)
