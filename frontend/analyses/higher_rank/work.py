"""Bounds on the work of one analysis, and recursion between steps of different kinds."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

from leastfix.frontend.walk import walk

T = TypeVar("T")

BASE_STEPS = 2_000_000
STEPS_PER_NODE = 100

# A computation that yields each computation whose result it needs.
Task: TypeAlias = Generator[Any, Any, T]


def perform(task: Task[T]) -> T:
    result: T = walk(lambda inner: inner, task)
    return result


class Exhausted(Exception):
    """The budget is spent."""


class Budget:
    """Types and operators can grow faster than any tower of exponentials, so all work on them is counted."""

    def __init__(self, nodes: int) -> None:
        self.limit = self.left = BASE_STEPS + STEPS_PER_NODE * nodes

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise Exhausted

    def renew(self) -> None:
        self.left = self.limit
