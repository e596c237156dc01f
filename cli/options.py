"""Options that several commands share, as decorators. The comment on each names the argument it passes."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import click

from leastfix.cli.failures import complain
from leastfix.constraints.timing import recording

_Command = TypeVar("_Command", bound=Callable[..., Any])

# Not checked here: constraints/files.py words the errors. The type gives shells file names to complete.
FILE = click.Path(readable=False, allow_dash=True)

# output: str
output = click.option(
    "-o", "--output", type=FILE, default="-", metavar="FILE", help="Write to FILE; .gz compresses."
)

# solver: str
solver = click.option(
    "--solver", default="native", show_default=True, metavar="NAME", help="One of `leastfix solvers`."
)


def format(*choices: str) -> Callable[[_Command], _Command]:
    """Passes `format: str`. The first choice is the default."""
    return click.option(
        "--format", type=click.Choice(choices), default=choices[0], show_default=True, help="Output format."
    )


def _negated(context: click.Context, option: click.Parameter, given: bool) -> bool:
    return not given


def analysis(command: _Command) -> _Command:
    """Passes `analysis: str`, `polymorphism: bool` and `subtyping: bool`."""
    for name, effect in (
        ("subtyping", "Fall back to subeffecting."),
        ("polymorphism", "Make lets monomorphic."),
    ):
        click.option(f"--no-{name}", name, is_flag=True, callback=_negated, help=effect)(command)
    return click.option(
        "-a",
        "--analysis",
        default="cfa",
        show_default=True,
        metavar="NAME",
        help="The analysis of a program.",
    )(command)


def timings(command: Callable[..., None]) -> Callable[..., None]:
    """Passes nothing: it records the command's phases, and prints them however the command ends."""

    @wraps(command)
    def timed(*args: Any, timings: bool, **kwargs: Any) -> None:
        with recording() as times:
            try:
                command(*args, **kwargs)
            finally:
                if timings:
                    for name, seconds in times.items():
                        complain(f"{name:<7}{seconds:8.3f} s")

    return click.option("--timings", is_flag=True, help="Print the time of each phase to standard error.")(
        timed
    )
