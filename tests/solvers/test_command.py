import json
import shlex
import sys

import pytest

from leastfix import InputError, NoAnswer, System, Violation, solve
from support.systems import assert_same, random_system

VIOLATED = System("# note\n{X} <= a\n\nb | a <= {}")
BROKEN = (Violation(4, "b | a <= {}", ("X",)),)


def shell(script, *words):
    return "cmd:" + shlex.join(["sh", "-c", script, "sh", *words])


@pytest.mark.parametrize("format", ["text", "tsv", "json"])
def test_leastfix_itself_as_a_command(format):
    system = random_system(5, awkward=True)
    system.add("", "{X} <= {}")
    command = f"cmd:{shlex.quote(sys.executable)} -m leastfix solve {{}} --format {format}"
    assert_same(solve(system, command), solve(system))


@pytest.mark.parametrize("words", [[], ["{}"], ["--in={}"]])
@pytest.mark.parametrize("status", [0, 1])
def test_the_file_keeps_its_lines_and_violations_are_computed(words, status):
    script = f'sed -n 4p "${{1#--in=}}" | grep -q "b | a" && echo "a = {{X}}"; exit {status}'
    solution = solve(VIOLATED, shell(script, *words))
    assert (dict(solution), solution.violations) == ({"a": {"X"}, "b": set()}, BROKEN)


@pytest.mark.parametrize(
    ("stated", "violations"), [([], ()), ([{"line": 4, "constraint": "{}>=b|a", "excess": ["X"]}], BROKEN)]
)
def test_stated_violations_are_taken(stated, violations):
    answer = json.dumps({"solution": {"a": ["X"]}, "violations": stated})
    assert solve(VIOLATED, shell('echo "$1"', answer, "{}")).violations == violations


@pytest.mark.parametrize(
    ("solver", "reason", "words"),
    [
        ("cmd:./no-such-solver", "missing", "was not found"),
        (shell("echo oops >&2; exit 1"), "crash", "status 1: oops"),
        (shell("echo 'a = {X}'; exit 2"), "crash", "status 2"),
        (shell("kill -9 $$"), "crash", "signal 9"),
        (shell("echo 'a = {X'"), "unknown", "<output>:1:7: expected"),
        (shell("sleep 60"), "timeout", "time limit"),
    ],
)
def test_failures_are_distinct(solver, reason, words):
    with pytest.raises(NoAnswer, match=words) as raised:
        solve(VIOLATED, solver, timeout=0.2 if reason == "timeout" else None)
    assert raised.value.reason == reason


@pytest.mark.parametrize("solver", ["cmd:", "cmd:a 'b"])
def test_a_malformed_command(solver):
    with pytest.raises(InputError):
        solve(VIOLATED, solver)
