"""Every solver gives the same sets, the same violations and the same printed bytes."""

import pytest

from leastfix.constraints.model import Atoms, Deref, Only, Tag, Variable, Without
from leastfix.constraints.solution import Violation
from leastfix.constraints.system import System
from leastfix.solvers.reference import least
from leastfix.solvers.registry import find_solver
from support.systems import assert_same, random_constraints, random_system

SOLVERS = ("native", "reference", "clingo")
SEEDS = range(40)

SHAPES = {
    "tiny": {"constraints": 6, "variables": 2, "atoms": 2},
    "plain": {},
    "no-pointers": {"pointers": False},
    "awkward": {"awkward": True},
    "aliasing": {"aliasing": True, "variables": 4, "atoms": 2},
    "everything": {"constraints": 70, "variables": 20, "atoms": 10, "awkward": True, "aliasing": True},
}

# Worked by hand. Lines are separated by `;`, and a set's atoms by spaces.
CASES = {
    "": {},
    "{} <= a": {"a": ""},
    "a <= b; b <= a": {"a": "", "b": ""},
    "{X} <= a; {Y} <= b; c >= a | b": {"a": "X", "b": "Y", "c": "X Y"},
    "{X, Y, t(X)} <= a; a - {X} <= b; a & {X, Z} <= c": {"a": "X Y t(X)", "b": "Y t(X)", "c": "X"},
    "{X, u(Y)} <= a; t(a) <= a": {"a": "X t(X) u(Y)"},
    "{X} <= a; X in a => {Y} <= b; Y in a => {Z} <= b": {"a": "X", "b": "Y"},
    "X in a => {X} <= a": {"a": ""},
    "{t(X)} <= a; X in a => {Y} <= b; t(X) in a => {Z} <= b": {"a": "t(X)", "b": "Z"},
    "{a, t(b), c} <= p; {X} <= a; {Y} <= b; *p <= q": {"p": "a c t(b)", "a": "X", "b": "Y", "q": "X"},
    "{a, t(b)} <= p; {X} <= p->f; {} <= p->g": {"p": "a t(b)", "a.f": "X"},
    "{a} <= p; {a.f} <= q; {X} <= p->f.g; q->g <= r": {"p": "a", "q": "a.f", "a.f.g": "X", "r": "X"},
    "{a} <= p; {a.f} <= q; {X} <= *q; p->f <= r": {"p": "a", "q": "a.f", "a.f": "X", "r": "X"},
    "a <= {X}": {"a": ""},
}


@pytest.fixture(params=SOLVERS)
def solver(request):
    return find_solver(request.param)


@pytest.mark.parametrize("text", CASES)
def test_cases_worked_by_hand(solver, text):
    solution = solver.solve(System(text.replace(";", "\n")))
    assert dict(solution) == {name: set(atoms.split()) for name, atoms in CASES[text].items()}
    assert solution.status == "solved"


def test_broken_bounds_are_reported_with_the_solution(solver):
    system = System("{X, Y, Z} <= a\n\n{Y} >= a | {W}\nW in a => a <= {}\nX in a => t(a) <= {t(X), t(Y)}")
    solution = solver.solve(system)
    assert dict(solution) == {"a": {"X", "Y", "Z"}}
    assert solution.violations == (
        Violation(3, "a | {W} <= {Y}", ("W", "X", "Z")),
        Violation(5, "X in a => t(a) <= {t(X), t(Y)}", ("t(Z)",)),
    )


def test_the_empty_system(solver):
    assert_same(solver.solve(System()), least(System()))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "reference"])
def test_random_systems(name, shape):
    solver = find_solver(name)
    for seed in SEEDS:
        system = random_system(seed, **SHAPES[shape])
        print("seed", seed)
        assert_same(solver.solve(system), least(system))


def test_the_random_systems_mix_every_form():
    forms = {
        (type(term), type(constraint.right), constraint.guard is not None)
        for shape in SHAPES.values()
        for seed in SEEDS
        for constraint in random_constraints(seed, **shape)
        for term in constraint.left
    }
    lefts, rights = (Atoms, Variable, Without, Only, Tag, Deref), (Variable, Deref, Atoms)
    assert forms == {(left, right, guard) for left in lefts for right in rights for guard in (False, True)}
    assert {least(random_system(seed)).status for seed in SEEDS} == {"solved", "violated"}
