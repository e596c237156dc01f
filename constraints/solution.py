"""A solution: each variable's set of atoms, and the upper bounds that those sets break.

>>> solution = Solution({"b1": {"Y", "X"}, "b2": ()})
>>> sorted(solution["b1"]), solution.pairs, solution.status
(['X', 'Y'], 2, 'solved')
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from leastfix.constraints import files
from leastfix.constraints._core import Names, listed
from leastfix.constraints.errors import InputError
from leastfix.constraints.spelling import Misspelt, join_atom, normal, split_atom

ABSENT = 0xFFFFFFFF


class Violation(NamedTuple):
    """An upper bound that a solution breaks, and the atoms that break it, sorted."""

    line: int
    constraint: str
    excess: tuple[str, ...]


class Sets(NamedTuple):
    """Numbered sets of numbered atoms. Equal sets have the same number."""

    names: Names
    set_of: memoryview  # by name: its set, or ABSENT if it is not a variable of the solution
    atoms: memoryview  # by atom: its name, then its tag or 0
    members: Callable[[int], bytes]  # a set's atoms, packed as 32-bit numbers
    size: Callable[[int], int]
    variables: int
    pairs: int

    def atom(self, number: int) -> str:
        name, tag = self.atoms[2 * number], self.atoms[2 * number + 1]
        return join_atom(self.names[name], self.names[tag] if tag else None)

    def expand(self, number: int) -> frozenset[str]:
        return frozenset(map(self.atom, memoryview(self.members(number)).cast("I")))


def _numbered(sets: Mapping[str, Iterable[str]]) -> Sets:
    names = Names()
    try:
        variables = [names.add(normal(variable)) for variable in sets]
    except UnicodeEncodeError as problem:
        raise InputError(f"the name {problem.object!a} holds half of a surrogate pair") from None
    if len(set(variables)) < len(variables):
        raise InputError(
            "two variables differ only in their Unicode form, so they are one name with two sets"
        )
    distinct: dict[frozenset[str], int] = {}
    numbers = [distinct.setdefault(frozenset(atoms), len(distinct)) for atoms in sets.values()]
    atoms: dict[tuple[int, int], int] = {}
    spellings: dict[str, int] = {}
    for atom in frozenset[str]().union(*distinct):
        try:
            name, tag = split_atom(atom)
        except Misspelt as problem:
            raise InputError(str(problem)) from None
        ids = names.add(name), 0 if tag is None else names.add(tag)
        spellings[atom] = atoms.setdefault(ids, len(atoms))
    # Two spellings of one atom can make sets equal that were not.
    packed: dict[bytes, int] = {}
    final = [
        packed.setdefault(array("I", sorted({spellings[atom] for atom in members})).tobytes(), len(packed))
        for members in distinct
    ]
    contents = list(packed)
    chosen = {variable: final[number] for variable, number in zip(variables, numbers, strict=True)}
    return Sets(
        names,
        memoryview(array("I", (chosen.get(name, ABSENT) for name in range(len(names))))),
        memoryview(array("I", (part for ids in atoms for part in ids))),
        contents.__getitem__,
        lambda number: len(contents[number]) // 4,
        len(chosen),
        sum(len(contents[number]) for number in chosen.values()) // 4,
    )


class Solution(Mapping[str, frozenset[str]]):
    """Maps each variable's bare name to its atoms, spelt as in `.lfx`.

    Equal sets are stored once, and a set becomes Python strings only when it is asked for.

    >>> Solution({"a": ["X", "read(R)"]}).size("a")
    2
    """

    def __init__(self, sets: Mapping[str, Iterable[str]], violations: Iterable[Violation] = ()) -> None:
        self._sets = _numbered(sets)
        self.violations = tuple(violations)

    @staticmethod
    def _of(sets: Sets, violations: Iterable[Violation]) -> Solution:
        solution = Solution({}, violations)
        solution._sets = sets
        return solution

    @property
    def status(self) -> Literal["solved", "violated"]:
        """`violated` if the sets break an upper bound."""
        return "violated" if self.violations else "solved"

    @property
    def pairs(self) -> int:
        """The sum of all set sizes."""
        return self._sets.pairs

    def size(self, variable: str) -> int:
        """The number of atoms in a variable's set, which is not expanded."""
        return self._sets.size(self._number(variable))

    def save(self, path: files.Path, format: str = "text") -> None:
        """Writes the solution as `text`, `tsv` or `json`, compressed if the name ends in `.gz`."""
        from leastfix.constraints.printing import solution_chunks

        files.write_chunks(path, solution_chunks(self, format))

    def _number(self, variable: str) -> int:
        name = self._sets.names.find(normal(variable)) if isinstance(variable, str) else 0
        if not name or name >= len(self._sets.set_of) or self._sets.set_of[name] == ABSENT:
            raise KeyError(variable)
        return self._sets.set_of[name]

    def _variables(self) -> memoryview:
        return memoryview(listed(self._sets.set_of)).cast("I")

    @cached_property
    def _expand(self) -> Callable[[int], frozenset[str]]:
        return lru_cache(maxsize=256)(self._sets.expand)

    def __getitem__(self, variable: str) -> frozenset[str]:
        return self._expand(self._number(variable))

    def __contains__(self, variable: Any) -> bool:
        try:
            self._number(variable)
        except KeyError:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(map(self._sets.names.__getitem__, self._variables())))

    def __len__(self) -> int:
        return self._sets.variables

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, {len(self):,} variables, {self.pairs:,} pairs>"

    def __reduce__(self) -> tuple[Any, ...]:
        sets = self._sets
        variables = self._variables()
        atoms = [sets.atom(number) for number in range(len(sets.atoms) // 2)]
        contents = {
            number: frozenset([atoms[atom] for atom in memoryview(sets.members(number)).cast("I")])
            for number in {sets.set_of[name] for name in variables}
        }
        return Solution, (
            {sets.names[name]: contents[sets.set_of[name]] for name in variables},
            self.violations,
        )
