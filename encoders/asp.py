"""A system as an answer set program: the fixed rules of `rules.lp`, and facts over generated ids."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import assert_never

from leastfix.constraints.model import Atoms, Constraint, Deref, Only, Tag, Term, Variable, Without
from leastfix.constraints.solution import Solution
from leastfix.constraints.system import System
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
    yield from (f"{fact}.\n" for fact in _Facts(numbering))


class _Facts:
    """The facts of a system. Equal literal sets share one id, and are listed last."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering = numbering
        self._variables = numbering.variables.of
        self._atoms = {
            atom: str(plain) if tag == NONE else f"t({tag},{plain})"
            for atom, (plain, tag) in numbering.atom_ids.items()
        }
        self._sets: dict[tuple[str, ...], int] = {}

    def __iter__(self) -> Iterator[str]:
        yield f"plain(1..{len(self._numbering.atoms)})"
        for atom, field, variable in self._numbering.cells():
            yield f"cell({atom},{field},{variable})"
        for number, constraint in enumerate(self._numbering.constraints, 1):
            yield from self._constraint(number, constraint)
        for atoms, number in self._sets.items():
            yield from (f"set({number},{self._atoms[atom]})" for atom in atoms)

    def _constraint(self, number: int, constraint: Constraint) -> Iterator[str]:
        guard, right = constraint.guard, constraint.right
        general = False
        for term in constraint.left:
            facts = None if guard else self._direct(term, right)
            if facts is None:
                general, facts = True, self._left(number, term)
            yield from facts
        if not general:
            return
        if guard:
            yield f"guard({number},{self._atoms[guard.atom]},{self._variables[guard.variable]})"
        else:
            yield f"always({number})"
        yield self._right(number, right)

    def _direct(self, term: Term, right: Term) -> list[str] | None:
        """The facts of `term <= right`, if it has one of the four forms with a rule of their own."""
        ids = self._variables
        match term, right:
            case Variable(source), Variable(target):
                return [f"subset({ids[source]},{ids[target]})"]
            case Atoms(atoms), Variable(target):
                return [f"member({self._atoms[atom]},{ids[target]})" for atom in atoms]
            case Deref() as deref, Variable(target):
                return [f"load({self._deref(deref)},{ids[target]})"]
            case Variable(source), Deref() as deref:
                return [f"store({ids[source]},{self._deref(deref)})"]
        return None

    def _left(self, number: int, term: Term) -> list[str]:
        ids = self._variables
        match term:
            case Atoms(atoms):
                return [f"left_atom({number},{self._atoms[atom]})" for atom in atoms]
            case Variable(variable):
                return [f"left_variable({number},{ids[variable]})"]
            case Without(variable, atoms):
                return [f"left_without({number},{ids[variable]},{self._set(atoms)})"]
            case Only(variable, atoms):
                return [f"left_only({number},{ids[variable]},{self._set(atoms)})"]
            case Tag(tag, variable):
                return [f"left_tag({number},{self._numbering.tags.of[tag]},{ids[variable]})"]
            case Deref():
                return [f"left_load({number},{self._deref(term)})"]
        assert_never(term)

    def _right(self, number: int, right: Variable | Deref | Atoms) -> str:
        match right:
            case Variable(variable):
                return f"right_variable({number},{self._variables[variable]})"
            case Deref():
                return f"right_store({number},{self._deref(right)})"
            case Atoms(atoms):
                return f"right_bound({number},{self._set(atoms)})"
        assert_never(right)

    def _deref(self, deref: Deref) -> str:
        return f"{self._variables[deref.variable]},{self._numbering.field(deref)}"

    def _set(self, atoms: tuple[str, ...]) -> int:
        return self._sets.setdefault(atoms, len(self._sets) + 1)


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
