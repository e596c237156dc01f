"""Rows as aligned columns of plain text, or as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield indent + "  ".join(map(str.ljust, row, widths)).rstrip() + "\n"


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], numbers: int, indent: str = ""
) -> Iterator[str]:
    """Rows under a header, with the last `numbers` columns set to the right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    first = len(header) - numbers
    padded = [[*row[:first], *map(str.rjust, row[first:], widths[first:])] for row in (header, *rows)]
    return aligned(padded, indent)


def as_json(value: object) -> list[str]:
    return [json.dumps(value, ensure_ascii=False, indent=2), "\n"]
