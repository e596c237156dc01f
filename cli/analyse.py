"""leastfix analyse"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping

import click

from leastfix.cli import options
from leastfix.constraints import files
from leastfix.constraints.spelling import braces
from leastfix.frontend.result import Analysis, Options
from leastfix.programs import infer
from leastfix.solvers.registry import find_solver


@click.command("analyse")
@click.argument("program", type=options.FILE)
@options.analysis
@options.solver
@click.option("--emit", type=options.FILE, metavar="FILE", help="Also save the unsolved system as .lfx.")
@options.format("text", "json")
@options.output
@options.overall_limits
@options.timings
def command(
    program: str,
    analysis: str,
    polymorphism: bool,
    subtyping: bool,
    solver: str,
    emit: str | None,
    format: str,
    output: str,
) -> None:
    """Infer a FUN program's annotated types, and solve its constraints.

    \b
    Example:
      leastfix analyse examples/cfa.fun -a cfa
    """
    chosen = find_solver(solver)
    inferred = infer(
        files.read_text(program), files.display_name(program), analysis, Options(polymorphism, subtyping)
    )
    if emit:
        files.write_text(emit, inferred.emission.lines())
    result = inferred.report(inferred.solve(chosen))
    if format == "json":
        files.write_text(output, [json.dumps(result.to_json(), indent=2, ensure_ascii=False), "\n"])
    else:
        files.write_text(output, (f"{line}\n" for line in _text(result, inferred.analyser.has)))


def _text(result: Analysis, has: tuple[str, ...]) -> Iterator[str]:
    yield f"type: {result.type}"
    for key in has:
        yield f"{key}: {braces(getattr(result, key))}"
    width = len(str(result.bindings[-1].line)) if result.bindings else 0
    bindings = [f"line {line:<{width}}  {name} : {type}" for name, line, type in result.bindings]
    for key, detail in {"bindings": bindings, **result.details}.items():
        title = key.replace("_", " ")
        if isinstance(detail, Mapping):
            rows = [
                f"{name}: {braces(value) if isinstance(value, list) else value}"
                for name, value in detail.items()
            ]
        else:
            rows = detail.split("\n") if isinstance(detail, str) else list(detail)
        if isinstance(detail, str) and len(rows) == 1:
            yield f"{title}: {detail}"
        elif rows:
            yield f"{title}:"
            yield from (f"  {row}" for row in rows)
