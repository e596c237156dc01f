"""Solvers by name."""

from __future__ import annotations

from leastfix.constraints.registry import Registry
from leastfix.solvers.protocol import Solver

SOLVERS: Registry[Solver] = Registry(
    "solver",
    Solver,
    "leastfix.solvers",
    {
        "native": "leastfix.solvers.native:NativeSolver",
        "reference": "leastfix.solvers.reference:ReferenceSolver",
        "clingo": "leastfix.solvers.clingo:ClingoSolver",
    },
)


def find_solver(solver: str | Solver) -> Solver:
    return SOLVERS.find(solver)
