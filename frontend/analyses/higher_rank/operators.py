"""Annotations, effects and the operators on them: a sorted lambda calculus with unions, kept in normal form.

>>> from leastfix.frontend.analyses.higher_rank.work import Budget, perform
>>> algebra = Algebra(Budget(0))
>>> x, a = algebra.variable(ANN), algebra.label("a")
>>> operator = perform(algebra.abstract([x], algebra.union(ANN, [x.term, a])))
>>> perform(algebra.apply(operator, [a])) is a
True
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from leastfix.frontend.analyses.higher_rank.work import Budget, Task


@dataclass(slots=True, eq=False)
class Sort:
    """`s1 → ... → sn → base`. `parameters` are what the expansion of a variable of this sort binds."""

    base: str
    parameters: tuple[Variable, ...] = ()
    order: int = 0


ANN, EFF = Sort("ann"), Sort("eff")


@dataclass(slots=True, eq=False, repr=False)
class Variable:
    sort: Sort
    term: Term = field(init=False)  # λ x1 ... xn. this x1 ... xn


@dataclass(slots=True, eq=False, repr=False)
class Atom:
    """A label, or a variable with all its arguments. With a `site`, the flow of that annotation to the site."""

    head: str | Variable
    arguments: tuple[Term, ...]
    site: str | None
    serial: int
    free: frozenset[Variable]
    height: int


@dataclass(slots=True, eq=False, repr=False)
class Term:
    """`λ parameters. the union of the atoms`, of the sort `base` once applied.

    Invariant: a term is β-normal, η-long and interned. Parameters are named after the `height` of the nest of
    abstractions that they top, so terms that the paper's figure 4 equates are the same object.
    """

    base: Sort
    parameters: tuple[Variable, ...]
    atoms: tuple[Atom, ...]
    free: frozenset[Variable]
    height: int
    variable: Variable | None = None  # the variable that it is the expansion of


class Algebra:
    """Makes every term of one analysis."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._sorts: dict[tuple[Sort, ...], Sort] = {(ANN,): ANN, (EFF,): EFF}
        self._parameters: dict[tuple[int, int, Sort], Variable] = {}
        self._atoms: dict[tuple[str | Variable, tuple[Term, ...], str | None], Atom] = {}
        self._terms: dict[tuple[Sort, tuple[Variable, ...], tuple[Atom, ...]], Term] = {}

    def sort(self, arguments: Sequence[Sort], base: Sort) -> Sort:
        if (key := (*arguments, base)) not in self._sorts:
            order = 1 + max(sort.order for sort in arguments)
            self._sorts[key] = Sort(base.base, self._bound(order, arguments), order)
        return self._sorts[key]

    def variable(self, sort: Sort) -> Variable:
        variable = Variable(sort)
        atom = self.atom(variable, tuple(parameter.term for parameter in sort.parameters))
        variable.term = self.term(ANN if sort.base == ANN.base else EFF, [atom], sort.parameters)
        variable.term.variable = variable
        return variable

    def atom(self, head: str | Variable, arguments: tuple[Term, ...] = (), site: str | None = None) -> Atom:
        self.budget.spend(1 + len(arguments))
        if (key := (head, arguments, site)) not in self._atoms:
            free = frozenset(() if isinstance(head, str) else [head]).union(*(a.free for a in arguments))
            self.budget.spend(len(free))
            height = max((argument.height for argument in arguments), default=0)
            self._atoms[key] = Atom(head, arguments, site, len(self._atoms), free, height)
        return self._atoms[key]

    def term(self, base: Sort, atoms: Iterable[Atom] = (), parameters: tuple[Variable, ...] = ()) -> Term:
        members = tuple(sorted(set(atoms), key=attrgetter("serial")))
        self.budget.spend(1 + len(members))
        if (key := (base, parameters, members)) not in self._terms:
            free = frozenset[Variable]().union(*(atom.free for atom in members)).difference(parameters)
            self.budget.spend(len(free))
            height = max((atom.height for atom in members), default=0) + bool(parameters)
            self._terms[key] = Term(base, parameters, members, free, height)
        return self._terms[key]

    def label(self, name: str) -> Term:
        return self.term(ANN, [self.atom(name)])

    def union(self, base: Sort, terms: Iterable[Term]) -> Term:
        return self.term(base, (atom for term in terms for atom in term.atoms))

    def flow(self, site: str, annotation: Term) -> Term:
        """{(site, annotation)}, distributed over the union."""
        return self.term(EFF, [self.atom(atom.head, atom.arguments, site) for atom in annotation.atoms])

    def abstract(self, variables: Sequence[Variable], body: Term) -> Task[Term]:
        """λ variables. body"""
        if not variables:
            return body
        parameters = self._bound(body.height + 1, [variable.sort for variable in variables])
        renamed = yield Renaming(self, variables, parameters).of(body)
        return self.term(body.base, renamed.atoms, parameters)

    def apply(self, operator: Term, arguments: Sequence[Term]) -> Task[Term]:
        """The normal form of an operator applied to all its arguments."""
        if not arguments:
            return operator
        if operator.variable:
            return self.term(operator.base, [self.atom(operator.variable, tuple(arguments))])
        values = dict(zip(operator.parameters, arguments, strict=True))
        return (yield from Substitution(self, values).body(operator))

    def _bound(self, height: int, sorts: Sequence[Sort]) -> tuple[Variable, ...]:
        self.budget.spend(len(sorts))
        keys = [(height, index, sort) for index, sort in enumerate(sorts)]
        for key in keys:
            if key not in self._parameters:
                self._parameters[key] = self.variable(key[2])
        return tuple(self._parameters[key] for key in keys)


class Substitution:
    """Replaces variables all at once, and reduces each application that this creates."""

    def __init__(self, algebra: Algebra, values: Mapping[Variable, Term]) -> None:
        self.algebra, self.values = algebra, values
        self._done: dict[Term, Term] = {}

    def of(self, term: Term) -> Task[Term]:
        self.algebra.budget.spend(1)
        if self.values.keys().isdisjoint(term.free):
            return term
        if term.variable:
            return self.values[term.variable]
        if term not in self._done:
            self._done[term] = yield self.operator(term) if term.parameters else self.body(term)
        return self._done[term]

    def operator(self, term: Term) -> Task[Term]:
        """The body's height may change, so the parameters are named afresh."""
        fresh = [self.algebra.variable(parameter.sort) for parameter in term.parameters]
        values = {variable: self.values[variable] for variable in term.free if variable in self.values}
        values.update((old, new.term) for old, new in zip(term.parameters, fresh, strict=True))
        body = yield Substitution(self.algebra, values).body(term)
        return (yield from self.algebra.abstract(fresh, body))

    def body(self, term: Term) -> Task[Term]:
        algebra = self.algebra
        atoms: list[Atom] = []
        for atom in term.atoms:
            if self.values.keys().isdisjoint(atom.free):
                atoms.append(atom)
                continue
            arguments = []
            for argument in atom.arguments:
                arguments.append((yield self.of(argument)))
            if isinstance(atom.head, Variable) and atom.head in self.values:
                value = yield algebra.apply(self.values[atom.head], arguments)
                algebra.budget.spend(len(value.atoms))
                atoms += (value if atom.site is None else algebra.flow(atom.site, value)).atoms
            else:
                atoms.append(algebra.atom(atom.head, tuple(arguments), atom.site))
        return algebra.term(term.base, atoms)


class Renaming(Substitution):
    """Variables for variables, which changes no height."""

    def __init__(self, algebra: Algebra, old: Sequence[Variable], new: Sequence[Variable]) -> None:
        super().__init__(algebra, {a: b.term for a, b in zip(old, new, strict=True) if a is not b})

    def operator(self, term: Term) -> Task[Term]:
        body = yield self.body(term)
        return self.algebra.term(term.base, body.atoms, term.parameters)
