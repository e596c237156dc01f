"""The families of inputs that `leastfix generate` writes, by name."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from leastfix.constraints.errors import InputError, suggestion


@dataclass(frozen=True, slots=True)
class Request:
    """`analysis` and `polymorphism` say what must accept a program."""

    size: int
    seed: int = 0
    analysis: str = "types"
    polymorphism: bool = True


# A family yields its text in pieces, so that it streams. The same request gives the same text.
Family = Callable[[Request], Iterator[str]]


def _program(request: Request) -> Iterator[str]:
    from leastfix.benchmarks.programs import program
    from leastfix.benchmarks.shapes import features_without
    from leastfix.frontend.analyses import find_analysis

    features = features_without(find_analysis(request.analysis).refuses)
    return program(request.size, request.seed, polymorphic=request.polymorphism, features=features)


FAMILIES: dict[str, Family] = {"program": _program}


def find_family(name: str) -> Family:
    if name not in FAMILIES:
        hint = suggestion(name, FAMILIES) or f"choose from {', '.join(FAMILIES)}"
        raise InputError(f"unknown family `{name}`", hint=hint)
    return FAMILIES[name]
