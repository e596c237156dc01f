"""The work of `leastfix solve`, apart from its options."""

from __future__ import annotations

from leastfix.cli import progress
from leastfix.cli.failures import complain
from leastfix.constraints import files, printing
from leastfix.constraints.errors import NoAnswer
from leastfix.constraints.solution import Violation
from leastfix.constraints.system import System
from leastfix.constraints.timing import phase
from leastfix.solvers.protocol import Solver
from leastfix.solvers.registry import find_solver

_EXPLAINED, _QUICK = 5, 5_000_000  # violations; facts searched for each


def solve(
    path: str,
    *,
    summary: bool,
    solver: str | Solver = "native",
    only: tuple[str, ...] = (),
    format: str = "text",
    output: str = "-",
) -> int:
    """Prints the solution, and returns the exit status."""
    chosen = find_solver(solver)
    system = progress.load(path)
    with progress.showing(f"solving {system.name}"):
        solution = chosen.solve(system)
    with phase("write"):
        if summary:
            files.write_text(output, [printing.summary(solution, format)])
        elif format == "dot":
            from leastfix.constraints.drawing import draw

            with progress.showing(f"drawing {system.name}"):
                graph = draw(system, solution, only)
            files.write_text(output, graph.lines())
        else:
            progress.write(output, printing.solution_chunks(solution, format, only or None))
    if solution.violations and not summary:
        _explain(system, solution.violations)
    return 1 if solution.violations else 0


def _explain(system: System, violations: tuple[Violation, ...]) -> None:
    """Lists the violations on standard error, the first few with a derivation if one is quickly found."""
    from leastfix.solvers.why import lines, why_violated

    for number, violation in enumerate(violations):
        complain(f"{system.name}: violation: {printing.describe(violation)}")
        if number < _EXPLAINED:
            try:
                complain("\n".join(f"  {line}" for line in lines(why_violated(system, violation, _QUICK))))
            except NoAnswer:
                complain("  `leastfix why` searches longer for a derivation")
