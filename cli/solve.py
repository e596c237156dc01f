"""`leastfix solve`"""

from __future__ import annotations

import click

from leastfix.cli import options
from leastfix.cli.failures import complain
from leastfix.constraints import files, printing
from leastfix.constraints.errors import NoAnswer
from leastfix.constraints.solution import Violation
from leastfix.constraints.system import System, load
from leastfix.constraints.timing import phase
from leastfix.solvers.registry import find_solver

_EXPLAINED, _QUICK = 5, 5_000_000  # violations; facts searched for each


@click.command("solve")
@click.argument("path", metavar="SYSTEM", type=options.FILE)
@options.solver
@click.option("--summary", is_flag=True, help="Print only the status, the counts and the violations.")
@click.option("--only", multiple=True, metavar="VAR", help="Print only this variable. May be repeated.")
@options.format(*printing.FORMATS)
@options.output
@options.overall_limits
@options.timings
def command(path: str, solver: str, summary: bool, only: tuple[str, ...], format: str, output: str) -> None:
    """Print the least solution of a constraint system.

    SYSTEM is a .lfx file, plain or gzipped, or - for standard input. If the solution breaks an upper
    bound, it is still printed, and the exit status is 1.

    \b
    Example:
      leastfix solve examples/points-to.lfx --only r --format json
    """
    if summary and only:
        raise click.UsageError("--summary prints no sets, so it does not go with --only")
    chosen = find_solver(solver)
    with phase("read"):
        system = load(path)
    solution = chosen.solve(system)
    with phase("write"):
        if summary:
            files.write_text(output, [printing.summary(solution, format)])
        else:
            files.write_chunks(output, printing.solution_chunks(solution, format, only or None))
    if solution.violations:
        if not summary:
            _explain(system, solution.violations)
        raise click.exceptions.Exit(1)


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
