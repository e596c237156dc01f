"""A system as an answer set program: the fixed rules of `rules.lp`, and facts over generated ids."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from leastfix.constraints.solution import Solution
from leastfix.constraints.system import System
from leastfix.encoders.facts import Facts
from leastfix.encoders.numbering import NONE, Numbering

_ARGUMENTS = r"\((\d+|c\(\d+,\d+\)),(\d+|t\(\d+,\d+\))\)"


class AspEncoder:
    def encode(self, system: System) -> Iterator[str]:
        numbering = Numbering(system)
        yield from program(numbering)
        yield "\n% Legend\n"
        yield from (f"% {line}\n" for line in numbering.legend())


def program(numbering: Numbering) -> Iterator[str]:
    """The rules and the facts, without the legend."""
    yield files("leastfix.encoders").joinpath("rules.lp").read_text(encoding="utf-8")
    yield "\n% Facts\n"
    yield f"plain(1..{len(numbering.atoms)}).\n"
    yield from (f"{relation}({row}).\n" for relation, row in Facts(numbering, "t({},{})".format))


def decode(numbering: Numbering, model: str) -> Solution:
    """The solution in the text of a model, as clingo prints it."""

    @cache
    def atom(term: str) -> str:
        if term.isdigit():
            return numbering.atom(int(term), NONE)
        tag, plain = _pair(term)
        return numbering.atom(plain, tag)

    def variable(term: str) -> str:
        return numbering.variables.name(int(term)) if term.isdigit() else numbering.cell(*_pair(term))

    def grouped(predicate: str) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for match in re.finditer(predicate + _ARGUMENTS, model):
            groups[match[1]].append(atom(match[2]))
        return groups

    return numbering.solution(
        {variable(term): atoms for term, atoms in grouped("has").items()},
        {int(term): atoms for term, atoms in grouped("excess").items()},
    )


def _pair(term: str) -> tuple[int, int]:
    """The arguments of `t(1,2)` or `c(1,2)`."""
    first, second = term[2:-1].split(",")
    return int(first), int(second)
