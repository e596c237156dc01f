"""Limits on time and memory, for work in this process or in a child process."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import NamedTuple

from leastfix.constraints.errors import NoAnswer

TICK = 0.02  # seconds between two looks at the clock and the memory


class Limits(NamedTuple):
    """Seconds of wall time and bytes of resident memory; None is no limit."""

    timeout: float | None = None
    memory: int | None = None

    def __bool__(self) -> bool:
        return self.timeout is not None or self.memory is not None

    def check(self, started: float, pid: int | None) -> None:
        """Raises if the process, or this one for None, is past a limit."""
        if self.timeout is not None and monotonic() - started > self.timeout:
            raise NoAnswer("timeout", f"no answer within the time limit of {self.timeout:g} s")
        if self.memory is not None:
            self.check_memory(_resident(pid))

    def check_memory(self, used: int) -> None:
        if self.memory is not None and used > self.memory:
            raise NoAnswer("memory", f"no answer within the memory limit of {self.memory / 2**20:,.0f} MiB")


NO_LIMITS = Limits()


def _resident(pid: int | None) -> int:
    """A process's memory, or its descendants' if that is more. A fork shares its parent's, so a sum would overcount."""
    import psutil

    sizes = []
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                sizes.append(member.memory_info().rss)
    return max(sum(sizes[:1]), sum(sizes[1:]))


def can_interrupt() -> bool:
    """Whether `enforced` works here. It needs the main thread, and the timer to itself."""
    return (
        threading.current_thread() is threading.main_thread() and not signal.getitimer(signal.ITIMER_REAL)[1]
    )


class _Stop(BaseException):
    """Carries the failure past any `except Exception` in the interrupted code."""


@contextmanager
def enforced(limits: Limits) -> Iterator[None]:
    """Interrupts the block once it is past a limit. That works on Python code, and on all that heeds Ctrl-C."""
    if not limits:
        yield
        return
    started = monotonic()
    limits.check(started, None)

    def tick(*_: object) -> None:
        try:
            limits.check(started, None)
        except NoAnswer as failure:
            # Once more in a second, in case this lands in a finaliser, which swallows exceptions.
            signal.setitimer(signal.ITIMER_REAL, 1, 1)
            raise _Stop(failure) from None
        signal.setitimer(signal.ITIMER_REAL, TICK, 1)

    previous = signal.signal(signal.SIGALRM, tick)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, TICK, 1)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Stop as stop:
        raise stop.args[0] from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
