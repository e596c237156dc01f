"""FUN: its syntax, algorithm W, the analyses and the interpreters."""
