"""Runs the command line in this process."""

from typing import NamedTuple

from click.testing import CliRunner

from leastfix.cli.group import group


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments, stdin=None):
    """`leastfix ARGUMENTS...`, which may be paths."""
    result = CliRunner().invoke(
        group, list(map(str, arguments)), input=stdin, prog_name="leastfix", catch_exceptions=False
    )
    return Run(result.exit_code, result.stdout, result.stderr)
