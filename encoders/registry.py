"""Encoders by name."""

from __future__ import annotations

from leastfix.constraints.registry import Registry
from leastfix.encoders.protocol import Encoder

ENCODERS: Registry[Encoder] = Registry(
    "encoder", Encoder, "leastfix.encoders", {"asp": "leastfix.encoders.asp:AspEncoder"}
)


def find_encoder(encoder: str | Encoder) -> Encoder:
    return ENCODERS.find(encoder)
