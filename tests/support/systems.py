"""Seeded random systems that mix every left side, right side and guard."""

import random

from leastfix.constraints.model import Atoms, Constraint, Deref, Guard, Only, Tag, Variable, Without
from leastfix.constraints.printing import FORMATS, solution_chunks
from leastfix.constraints.spelling import spell, tagged
from leastfix.constraints.system import System

# Keywords and syntax of .lfx and of other tools, escapes, other scripts, and lengths around a word's.
AWKWARD = (
    *("", " ", "in", "not", "true", "_", "7", "07", "4294967296", "-1", ".", "a.", ".f", "x'", "$@!?:"),
    *("a b", "a-b", "a,b", "{}", "#", "%", "<=", "⊆", "∅", "read(a0)", ")", '"', "\\", '"a0"'),
    *("\n", "\r", "\t", "\0", "\x7f", "\u2028", "\ufeff", "é", "λ", "変数", "😀", "\uffff", "𝑥"),
    *("12345678", "123456789ab", "123456789abc", "long" * 20, "long" * 20 + "er"),
)


def random_constraints(
    seed, *, constraints=30, variables=8, atoms=6, awkward=False, aliasing=False, pointers=True, bounds=True
):
    """A list of constraints that depends only on the arguments.

    `awkward` adds names that need care. `pointers` adds atoms that name variables. `aliasing` adds dotted
    names and fields, so that `a0->f.g`, `a0.f->g` and `*p` can all reach the one variable `a0.f.g`.
    """
    rng = random.Random(seed)
    names = [f"v{n}" for n in range(variables)]
    plain = [f"a{n}" for n in range(atoms)]
    fields, tags = ["f", "g"], ["read", "write"]
    if awkward:
        for pool in (names, plain, fields, tags):
            pool += rng.sample(AWKWARD, min(1 + len(pool) // 2, len(AWKWARD)))
    if pointers:
        plain += rng.sample(names, (len(names) + 1) // 2)
    cells = [f"{rng.choice(plain)}.{rng.choice(fields)}" for _ in range(1 + variables // 3)]
    if aliasing:
        fields += rng.choice([[], ["f.g"], ["f.g", "g.f"]])
        plain += ["a0.f", "a0.f.g", *rng.sample(cells, len(cells) // 2)]
        cells += ["a0.f", "a0.f.g"]
    names += cells
    # Each system has its own mix, as a solver takes short cuts where some form is absent.
    left_weights = [6, 6, *(rng.choice([0, 1, 3]) for _ in range(4))]
    right_weights = [10, rng.choice([0, 1, 4]), rng.choice([0, 1, 3]) * bounds]
    guarded = rng.choice([0, 0.1, 0.4])
    stored = rng.sample([None, *fields], rng.randint(1, len(fields) + 1))

    def variable():
        return rng.choice(names)

    def atom():
        name = spell(rng.choice(plain))
        return tagged(rng.choice(tags), name) if rng.random() < 0.15 else name

    def some_atoms():
        return tuple(atom() for _ in range(rng.choice([0, 1, 1, 2, 3, rng.randint(0, atoms)])))

    lefts = [
        lambda: Atoms(some_atoms()),
        lambda: Variable(variable()),
        lambda: Without(variable(), some_atoms()),
        lambda: Only(variable(), some_atoms()),
        lambda: Tag(rng.choice(tags), variable()),
        lambda: Deref(variable(), rng.choice([None, *fields])),
    ]
    rights = [
        lambda: Variable(variable()),
        lambda: Deref(variable(), rng.choice(stored)),
        lambda: Atoms(some_atoms()),
    ]
    return [
        Constraint(
            tuple(make() for make in rng.choices(lefts, left_weights, k=rng.choice([1, 1, 1, 2, 3]))),
            rng.choices(rights, right_weights)[0](),
            Guard(atom(), variable()) if rng.random() < guarded else None,
        )
        for _ in range(constraints)
    ]


def random_system(seed, **shape):
    """The system of `random_constraints`."""
    system = System()
    system.add(*random_constraints(seed, **shape))
    return system


def printed(solution, format, only=None):
    return b"".join(solution_chunks(solution, format, only))


def assert_same(found, expected):
    """Two solutions agree in everything that a user can see."""
    assert dict(found) == dict(expected)
    assert found.violations == expected.violations
    assert (len(found), found.pairs, found.status) == (len(expected), expected.pairs, expected.status)
    for format in FORMATS:
        assert printed(found, format) == printed(expected, format)
