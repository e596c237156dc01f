"""A system as plain arrays, to be cut up or sent to another process. Ids stay the same on the way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leastfix.constraints.system import System

Ids = NDArray[np.uint32]


class Vocabulary(NamedTuple):
    """What rows refer to."""

    name: str
    text: bytes
    ends: bytes
    records: Ids
    lines: int


class Rows(NamedTuple):
    """The columns of `core/basics.pxi`. One that holds only zeros is empty."""

    kind: Ids
    source: Ids
    operand: Ids
    target: Ids
    field: Ids
    guard: Ids
    line: Ids

    def where(self, chosen: NDArray[np.bool_]) -> Rows:
        """The chosen rows, which must make up whole constraints."""
        return Rows(*(column[chosen] if column.size else column for column in self))


def pack(system: System) -> tuple[Vocabulary, Rows]:
    table = system._table
    columns = (np.asarray(memoryview(getattr(table, name))) for name in Rows._fields)
    needed = ("kind", "source", "target", "line")
    rows = Rows(
        *(
            column[: None if name in needed or column.any() else 0].copy()
            for name, column in zip(Rows._fields, columns, strict=True)
        )
    )
    return Vocabulary(
        system.name, *table.names.dump(), np.array(memoryview(table.records)), table.lines
    ), rows


def unpack(vocabulary: Vocabulary, rows: Rows) -> System:
    system = System(name=vocabulary.name)
    system._table.names.restore(vocabulary.text, vocabulary.ends)
    system._table.restore(rows, vocabulary.records, vocabulary.lines)
    return system
