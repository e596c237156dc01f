"""Andersen's points-to analysis, from a folder of facts as Soufflé reads them."""

from __future__ import annotations

from collections.abc import Iterator

from leastfix.constraints.errors import InputError, Place
from leastfix.constraints.importers.rows import Folder, Names, Note, relation, say_missing

# Each relation's columns, and the constraint that a row stands for.
_RELATIONS = {
    "AddressOf": (("pointer", "object"), "{{{1}}} <= {0}\n"),
    "Assign": (("to", "from"), "{1} <= {0}\n"),
    "Load": (("to", "pointer"), "*{1} <= {0}\n"),
    "Store": (("pointer", "from"), "{1} <= *{0}\n"),
}


def import_andersen(path: str, note: Note) -> Iterator[str]:
    """A variable's set is what it may point to. As in Soufflé, quotes and `#` are part of a name."""
    folder, names = Folder(path), Names(note)
    found = {name: file for name in _RELATIONS if (file := folder.find(name))}
    if not found:
        wanted = ", ".join(f"{name}.facts" for name in _RELATIONS)
        raise InputError(f"this folder holds none of {wanted}", Place(path))
    say_missing(folder, (name for name in _RELATIONS if name not in found), note)
    for name, file in found.items():
        columns, form = _RELATIONS[name]
        for place, cells in relation(file, columns):
            yield form.format(*[names.spell(cell, place) for cell in cells])
