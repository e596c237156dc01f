"""What an encoder is."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

from leastfix.constraints.system import System


@runtime_checkable
class Encoder(Protocol):
    """Anything that writes a system in another tool's language."""

    def encode(self, system: System) -> Iterable[str]:
        """Pieces of text that, end to end, make a file whose only model is the least solution."""
