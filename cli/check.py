"""`leastfix check`"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import click

from leastfix.cli import options, progress
from leastfix.cli.failures import complain
from leastfix.cli.tables import as_json, table
from leastfix.constraints import files
from leastfix.constraints.errors import LeastfixError
from leastfix.constraints.system import System, load
from leastfix.constraints.timing import phase
from leastfix.frontend.result import Options
from leastfix.solvers.check import DEFAULT_SOLVERS, Comparison, Outcome, check
from leastfix.solvers.limits import Limits

_STATUS = {"agree": 0, "disagree": 1, "inconclusive": 3}


@click.command("check")
@click.argument("paths", metavar="INPUT...", nargs=-1, required=True, type=options.FILE)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="NAME",
    shell_complete=options.solver_names,
    help=f"A solver to compare. Give two or more.  [default: {', '.join(DEFAULT_SOLVERS)}]",
)
@options.analysis()
@options.format("text", "json")
@options.output
@options.limits
@options.timings
def command(
    paths: tuple[str, ...],
    solvers: tuple[str, ...],
    analysis: str,
    flags: Options,
    format: str,
    output: str,
    limits: Limits,
) -> None:
    """Solve with several solvers and compare their answers.

    Each INPUT is a constraint system, or a .fun program whose analysis gives one. The exit status is 0 if
    the solvers agree, 1 if they do not, and 3 if fewer than two answer or one that you named does not.
    The limits hold for each run of a solver.

    \b
    Example:
      leastfix check examples/effects.lfx --solver native --solver clingo
    """
    statuses: set[int] = set()

    def read(path: str) -> System:
        if options.is_program(path):
            from leastfix.programs import infer_file

            return infer_file(path, analysis, flags).emission.system()
        with phase("read"):
            return load(path)

    def comparisons() -> Iterator[tuple[str, Comparison]]:
        total = len(paths) if len(paths) > 1 else None
        for done, path in enumerate(paths):
            name = files.display_name(path)
            shown = partial(progress.showing, done=done, total=total, unit="inputs")
            try:
                with shown(f"reading {name}", wanted=not progress.is_typed(path)):
                    system = read(path)
            except LeastfixError as error:
                if len(paths) == 1:
                    raise
                complain(error.render())
                statuses.add(error.status)
                continue
            with shown(f"checking {name}"):
                comparison = check(system, solvers or None, timeout=limits.timeout, memory=limits.memory)
            statuses.add(_STATUS[comparison.verdict])
            yield name, comparison

    if format == "json":
        files.write_text(output, as_json([_record(*each) for each in comparisons()]))
    else:
        with files.writing(output) as file:
            for name, comparison in comparisons():
                file.write("".join(_lines(name, comparison)).encode(errors="surrogateescape"))
                file.flush()
    raise click.exceptions.Exit(min(statuses - {0}, default=0))


def _lines(name: str, comparison: Comparison) -> Iterator[str]:
    outcomes = comparison.outcomes
    silent = [outcome.solver for outcome in outcomes if outcome.failure]
    answers = len(outcomes) - len(silent)
    lacking = f"{', '.join(silent)} gave no answer"
    verdicts = {
        "agree": f"{answers} solvers agree" + (f"; {lacking}" if silent else ""),
        "disagree": "the solvers disagree",
        "inconclusive": f"inconclusive, as {'fewer than two solvers answered' if answers < 2 else lacking}",
    }
    yield f"{name}: {verdicts[comparison.verdict]}\n"
    rows = [(outcome.solver, *_cells(outcome)) for outcome in outcomes]
    yield from table(("solver", "outcome", "variables", "pairs"), rows, numbers=2, indent="  ")
    yield from (f"  {difference}\n" for difference in comparison.differences)
    for outcome in outcomes:
        if failure := outcome.failure:
            yield f"  {outcome.solver}: {failure.message}{f' ({failure.hint})' if failure.hint else ''}\n"
        elif outcome.fault:
            yield f"  {outcome.solver} is wrong: {outcome.fault}\n"
        elif comparison.differences:
            yield f"  {outcome.solver} is right: the verifier accepts its answer\n"


def _cells(outcome: Outcome) -> tuple[str, str, str]:
    if (solution := outcome.solution) is not None:
        return "wrong" if outcome.fault else solution.status, f"{len(solution):,}", f"{solution.pairs:,}"
    assert outcome.failure
    return "not installed" if outcome.failure.reason == "missing" else outcome.failure.reason, "-", "-"


def _record(name: str, comparison: Comparison) -> dict[str, object]:
    return {
        "input": name,
        "verdict": comparison.verdict,
        "outcomes": [{"solver": outcome.solver, **_fields(outcome)} for outcome in comparison.outcomes],
        "differences": comparison.differences,
    }


def _fields(outcome: Outcome) -> dict[str, object]:
    if (solution := outcome.solution) is not None:
        counts = {"status": solution.status, "variables": len(solution), "pairs": solution.pairs}
        return {**counts, "fault": outcome.fault} if outcome.fault else {**counts}
    assert outcome.failure
    return {"status": outcome.failure.reason, "message": outcome.failure.message}
