"""`leastfix check`"""

from __future__ import annotations

from collections.abc import Iterator

import click

from leastfix.cli import options
from leastfix.cli.failures import complain
from leastfix.cli.tables import aligned, as_json
from leastfix.constraints import files
from leastfix.constraints.errors import LeastfixError
from leastfix.constraints.system import System, load
from leastfix.constraints.timing import phase
from leastfix.solvers.check import DEFAULT_SOLVERS, Comparison, Outcome, check

_STATUS = {"agree": 0, "disagree": 1, "inconclusive": 3}


@click.command("check")
@click.argument("paths", metavar="INPUT...", nargs=-1, required=True, type=options.FILE)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    default=DEFAULT_SOLVERS,
    show_default=True,
    metavar="NAME",
    help="A solver to compare. Give two or more.",
)
@options.analysis
@options.format("text", "json")
@options.output
@options.timings
def command(
    paths: tuple[str, ...],
    solvers: tuple[str, ...],
    analysis: str,
    polymorphism: bool,
    subtyping: bool,
    format: str,
    output: str,
) -> None:
    """Solve with several solvers and compare their answers.

    Each INPUT is a constraint system, or a .fun program whose analysis gives one. The exit status is 0 if
    the solvers agree, 1 if they do not, and 3 if fewer than two answer.

    \b
    Example:
      leastfix check examples/effects.lfx --solver native --solver clingo
    """
    statuses: set[int] = set()

    def read(path: str) -> System:
        if path.lower().removesuffix(".gz").endswith(".fun"):
            from leastfix.programs import emit

            return emit(path, analysis, polymorphism=polymorphism, subtyping=subtyping)
        with phase("read"):
            return load(path)

    def comparisons() -> Iterator[tuple[str, Comparison]]:
        for path in paths:
            try:
                system = read(path)
            except LeastfixError as error:
                if len(paths) == 1:
                    raise
                complain(error.render())
                statuses.add(error.status)
                continue
            comparison = check(system, solvers)
            statuses.add(_STATUS[comparison.verdict])
            yield files.display_name(path), comparison

    if format == "json":
        files.write_text(output, as_json([_record(*each) for each in comparisons()]))
    else:
        with files.writing(output) as file:
            for name, comparison in comparisons():
                file.write("".join(_lines(name, comparison)).encode(errors="surrogateescape"))
                file.flush()
    raise click.exceptions.Exit(min(statuses - {0}, default=0))


def _lines(name: str, comparison: Comparison) -> Iterator[str]:
    answers = sum(outcome.solution is not None for outcome in comparison.outcomes)
    verdicts = {
        "agree": f"{answers} solvers agree",
        "disagree": "the solvers disagree",
        "inconclusive": "inconclusive, as fewer than two solvers answered",
    }
    yield f"{name}: {verdicts[comparison.verdict]}\n"
    yield from aligned([(outcome.solver, *_cells(outcome)) for outcome in comparison.outcomes], "  ")
    yield from (f"  {difference}\n" for difference in comparison.differences)


def _cells(outcome: Outcome) -> tuple[str, str]:
    if (solution := outcome.solution) is not None:
        return solution.status, f"{_count(len(solution), 'variable')}, {_count(solution.pairs, 'pair')}"
    assert outcome.failure
    return outcome.failure.reason, outcome.failure.message


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _record(name: str, comparison: Comparison) -> dict[str, object]:
    return {
        "input": name,
        "verdict": comparison.verdict,
        "outcomes": [{"solver": outcome.solver, **_fields(outcome)} for outcome in comparison.outcomes],
        "differences": comparison.differences,
    }


def _fields(outcome: Outcome) -> dict[str, object]:
    if (solution := outcome.solution) is not None:
        return {"status": solution.status, "variables": len(solution), "pairs": solution.pairs}
    assert outcome.failure
    return {"status": outcome.failure.reason, "message": outcome.failure.message}
