"""`leastfix solve`"""

from __future__ import annotations

import click

from leastfix.cli import options
from leastfix.cli.solving import solve
from leastfix.constraints import printing


@click.command("solve")
@click.argument("path", metavar="SYSTEM", type=options.FILE)
@options.solver
@click.option("--summary", is_flag=True, help="Print only the status, the counts and the violations.")
@click.option("--only", multiple=True, metavar="VAR", help="Print only this variable. May be repeated.")
@options.format(*printing.FORMATS, "dot")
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
    if summary and format == "dot":
        raise click.UsageError("--summary prints no sets, so it does not go with --format dot")
    raise click.exceptions.Exit(
        solve(path, summary=summary, solver=solver, only=only, format=format, output=output)
    )
