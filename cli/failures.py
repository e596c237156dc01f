"""How a command ends when something goes wrong: a message and an exit status, never a traceback."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from leastfix.constraints.errors import LeastfixError, NoAnswer

INTERRUPTED, PIPE_CLOSED = 130, 141  # What a shell reports after SIGINT and SIGPIPE.


def complain(message: str) -> None:
    """Writes a line to standard error, if anything still listens there."""
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


@contextmanager
def reported(*passing: type[Exception]) -> Iterator[None]:
    """Turns every exception but those that are `passing` into an exit."""
    try:
        yield
    except passing:
        raise
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except BrokenPipeError:
        _settle_output()
        raise SystemExit(PIPE_CLOSED) from None
    except LeastfixError as error:
        raise _exit_with(error) from None
    except MemoryError:
        raise _exit_with(NoAnswer("memory", "out of memory")) from None
    except Exception as problem:
        if sys.flags.dev_mode:
            raise
        hint = "this is a bug in leastfix or in a plug-in; PYTHONDEVMODE=1 shows where"
        raise _exit_with(NoAnswer("crash", f"{type(problem).__name__}: {problem}", hint=hint)) from None


def _exit_with(error: LeastfixError) -> SystemExit:
    _settle_output()
    complain(error.render())
    return SystemExit(error.status)


def _settle_output() -> None:
    """Drops output that cannot be written. Python would try again at exit, and print the failure."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
