"""A system to its solution, or to another tool's input, by the name of the solver or the encoder."""

from __future__ import annotations

from leastfix.constraints.solution import Solution
from leastfix.constraints.system import System
from leastfix.encoders.protocol import Encoder
from leastfix.encoders.registry import find_encoder
from leastfix.solvers.protocol import Solver
from leastfix.solvers.registry import find_solver


def solve(system: System, solver: str | Solver = "native") -> Solution:
    """The least solution. A broken upper bound is no error: the solution lists it under `violations`.

    >>> solve(System("{X} <= a\\na <= {}")).violations
    (Violation(line=2, constraint='a <= {}', excess=('X',)),)
    """
    return find_solver(solver).solve(system)


def encode(system: System, to: str | Encoder) -> str:
    """A self-contained input for another tool, whose only model is the least solution.

    >>> "member(1,1)." in encode(System("{X} <= a"), "asp")
    True
    """
    return "".join(find_encoder(to).encode(system))
