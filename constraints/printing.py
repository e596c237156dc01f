"""The printed forms of a solution. Every solver's answer passes through here, so all print the same bytes."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

from leastfix.constraints._core import Printer
from leastfix.constraints.errors import InputError, suggestion
from leastfix.constraints.solution import Solution, Violation
from leastfix.constraints.spelling import Misspelt, braces, normal, spell, unspell

FORMATS = ("text", "tsv", "json")


def solution_chunks(solution: Solution, format: str, only: Sequence[str] | None = None) -> Iterator[bytes]:
    """The sets of all variables, or of those in `only`. JSON also holds the counts and the violations."""
    _require(format)
    sets = solution._sets
    if only is None:
        variables = solution._variables()
    else:
        variables = memoryview(array("I", {sets.names.find(resolve(solution, name)) for name in only}))
    if format == "json":
        yield f'{{\n{_json_counts(solution)}  "solution": {{'.encode()
    yield from Printer(sets.names, sets.set_of, sets.atoms, sets.members, variables, format)
    if format == "json":
        yield (("\n  " if variables else "") + "},\n" + _json_violations(solution)).encode()


def summary(solution: Solution, format: str) -> str:
    """The status, the counts and the violations, without expanding any set."""
    _require(format)
    if format == "json":
        return "{\n" + _json_counts(solution) + _json_violations(solution)
    rows = [("status", solution.status), ("variables", str(len(solution))), ("pairs", str(solution.pairs))]
    rows += [("violation", describe(violation)) for violation in solution.violations]
    return "".join(f"{key}{chr(9) if format == 'tsv' else ': '}{value}\n" for key, value in rows)


def describe(violation: Violation) -> str:
    return f"line {violation.line}: `{violation.constraint}` is exceeded by {braces(violation.excess)}"


def resolve(solution: Solution, variable: str) -> str:
    """The variable that a user means, by its bare name or by its spelling."""
    if variable in solution:
        return normal(variable)
    try:
        if unspell(variable) in solution:
            return unspell(variable)
    except Misspelt:
        pass
    known = map(solution._sets.names.__getitem__, islice(solution._variables(), 100_000))
    raise InputError(f"the system has no variable `{spell(variable)}`", hint=suggestion(variable, known))


def _require(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"unknown format `{format}`", hint=f"choose from {', '.join(FORMATS)}")


def _json_counts(solution: Solution) -> str:
    return (
        f'  "status": "{solution.status}",\n  "variables": {len(solution)},\n  "pairs": {solution.pairs},\n'
    )


def _json_violations(solution: Solution) -> str:
    if not solution.violations:
        return '  "violations": []\n}\n'
    import json

    rows = ",\n".join("    " + json.dumps(v._asdict(), ensure_ascii=False) for v in solution.violations)
    return f'  "violations": [\n{rows}\n  ]\n}}\n'
