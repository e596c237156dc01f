"""Measures solvers on inputs, and picks up where a saved campaign stopped."""

from __future__ import annotations

import platform
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from leastfix.benchmarks.contenders import Figures, prepare, this_machine, verified
from leastfix.benchmarks.inputs import checksum, materialise
from leastfix.benchmarks.results import Input, Results, Run, Settings, load_results
from leastfix.benchmarks.verdicts import judged
from leastfix.constraints.errors import InputError, NoAnswer, Place

_AFRESH = "to start afresh, delete the result file or save to another"
_FOLDERS = re.compile(r"(?<![\w./])/(?:[^\s/]+/)+")


def measure_input(
    source: Input,
    settings: Settings,
    skip: Mapping[str, str],
    earlier: Sequence[Run] = (),
    notify: Callable[[list[Run]], None] = lambda runs: None,
) -> list[Run]:
    """All runs on one input, one at a time, with the solvers taking turns. The arguments and the result pickle.

    `skip` says why a solver is left out. `earlier` holds the runs of an interrupted call, and `notify` gets the
    runs so far after each. A solver that fails is not run again.
    """
    machine = platform.node()
    if skip.keys() >= set(settings.solvers):
        return [
            Run(source.name, name, machine, 0, False, "skipped", None, skip[name])
            for name in settings.solvers
        ]
    with TemporaryDirectory(prefix="leastfix-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        path = materialise(source, folder)
        sha256 = checksum(path)
        _require_unchanged(source, sha256, earlier)
        runs = [run for run in earlier if run.machine == machine]
        contender = cache(lambda solver: prepare(solver, path, settings.limits, folder))

        def attempt(solver: str) -> Figures:
            if solver in skip:
                return {"outcome": "skipped", "message": skip[solver]}
            try:
                return {"outcome": "answered", **contender(solver)()}
            except NoAnswer as failure:
                return {"outcome": failure.reason, "message": _FOLDERS.sub("", failure.message)}

        for number, solver in _turns(settings):
            if not any(
                run.solver == solver and (run.round == number or run.outcome != "answered") for run in runs
            ):
                figures = {"verdict": "pending", "input_sha256": sha256, **attempt(solver)}
                runs.append(Run(source.name, solver, machine, number, number < settings.warmup, **figures))
                notify(runs)
        _require_unchanged(source, checksum(path), runs)
        return judged(runs, partial(verified, path=path, limits=settings.limits, folder=folder))


def _turns(settings: Settings) -> Iterator[tuple[int, str]]:
    """Each round starts one solver later, so that none always goes first."""
    for number in range(settings.warmup + settings.repeat):
        first = number % len(settings.solvers)
        for solver in settings.solvers[first:] + settings.solvers[:first]:
            yield number, solver


def _require_unchanged(source: Input, sha256: str, runs: Sequence[Run]) -> None:
    if any(run.input_sha256 not in (None, sha256) for run in runs):
        raise InputError("this input has changed since its first run", Place(source.name), _AFRESH)


def begin(inputs: list[Input], settings: Settings) -> Results:
    """A campaign without runs. A solver that is unknown or missing fails here."""
    started = datetime.now(UTC).isoformat(timespec="seconds")
    return Results(started, settings, [this_machine(settings.solvers)], inputs)


def resume(path: str, wanted: Results) -> Results:
    """The saved campaign, if it is the one wanted. Only the machine's name may differ, as a container's does."""
    saved, machine = load_results(path), wanted.machines[0]

    def terms(results: Results) -> dict[str, object]:
        found: dict[str, object] = {"the inputs": [source.name for source in results.inputs]}
        for key, value in asdict(results.settings).items():
            found["the solvers" if key == "solvers" else f"--{key}"] = value
        for each in results.machines[:1]:
            found |= {f"the machine's {key}": value for key, value in asdict(each).items() if key != "name"}
        return found

    before = terms(saved)
    for what, now in terms(wanted).items():
        if before.get(what) != now:
            message = f"cannot resume this campaign, as {what} changed from {before.get(what)} to {now}"
            raise InputError(message, Place(path), _AFRESH)
    for source in saved.inputs:
        if source.family is None:
            _require_unchanged(source, checksum(source.name), saved.runs_on(source))
    known = [each for each in saved.machines if each.name != machine.name]
    return replace(saved, machines=[*known, machine])


def complete(results: Results, notify: Callable[[Input], None]) -> None:
    """Adds the runs that are missing, and calls `notify` whenever the results change or an input begins."""
    for source in results.inputs:
        if not results.finished(source):
            notify(source)
            keep = partial(_keep, results, source, notify)
            keep(
                measure_input(
                    source, results.settings, skipped(results, source), results.runs_on(source), keep
                )
            )


def _keep(results: Results, source: Input, notify: Callable[[Input], None], runs: list[Run]) -> None:
    results.runs = [run for run in results.runs if run.input != source.name] + runs
    notify(source)


def skipped(results: Results, source: Input) -> dict[str, str]:
    """The solvers that failed on a smaller input of the same family and seed, each with the reason."""
    return {
        run.solver: f"it gave no answer on {other.name}"
        for other in results.inputs
        if source.series and other.series == source.series and (other.size or 0) < (source.size or 0)
        for run in results.runs_on(other)
        if run.outcome not in ("answered", "skipped")
    }
