"""`leastfix solvers`"""

from __future__ import annotations

from typing import NamedTuple

import click

from leastfix.cli import options
from leastfix.cli.tables import aligned, as_json
from leastfix.constraints import files
from leastfix.constraints.errors import LeastfixError
from leastfix.solvers.registry import SOLVERS


class _Entry(NamedTuple):
    solver: str
    version: str | None = None
    problem: str | None = None


@click.command("solvers")
@options.format("text", "json")
@options.output
def command(format: str, output: str) -> None:
    """List the solvers and their versions.

    For one that cannot run, the list says why, and how to get it.

    \b
    Example:
      leastfix solvers --format json
    """
    entries = [_entry(name) for name in SOLVERS.names()]
    if format == "json":
        files.write_text(output, as_json([entry._asdict() for entry in entries]))
    else:
        files.write_text(output, aligned([(e.solver, e.problem or e.version or "") for e in entries]))


def _entry(name: str) -> _Entry:
    try:
        return _Entry(name, str(SOLVERS.find(name).version()))
    except LeastfixError as error:
        return _Entry(name, problem=error.message + (f" ({error.hint})" if error.hint else ""))
    except Exception as problem:  # One broken plug-in must not hide the others.
        return _Entry(name, problem=f"{type(problem).__name__}: {problem}")
