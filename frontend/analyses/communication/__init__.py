"""Communication analysis: in which order may a process create channels, spawn, send and receive?

After Nielson, Nielson and Hankin's slides, and example 11 of Nielson and Nielson, "Type and Effect Systems".
"""

from leastfix.frontend.analyses.communication.rules import Communication

__all__ = ["Communication"]
