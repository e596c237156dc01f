"""The acceptance cases of tests/cases, through the command line.

The expected values are model-labelled: a model worked them out from the papers' rules.
"""

import json
import re
import tomllib
from pathlib import Path

import pytest

from support.cli import run

CASES = {
    (path.stem, case["name"]): case
    for path in sorted((Path(__file__).parents[1] / "cases").glob("*.toml"))
    for case in tomllib.loads(path.read_text())["case"]
}

# A case's `reads` says in words what the text output must show. These patterns say it exactly.
READS = {
    ("cfa", "the slides' loop"): [re.escape("g : ('a -{Y, Z}-> 'a) -{F}-> 'b")],
    ("side-effects", "Fibonacci by counting"): [re.escape("fib : int -{read(R), write(R)}-> int")],
    ("exceptions", "the slides' example"): [re.escape("f : ('a -{'1}-> 'b) -{}-> 'a -{'1}-> 'b")],
    ("binding-time", "and not on a dynamic one"): [
        r"(?s)this is dynamic\n[^\n]*dynamic 3[^\n]*\n[ |]*\^{9}\n.*must be static[^\n]*\n[^\n]*static \(n = 0\)"
    ],
    ("store", "the counter of section 8.1"): [
        re.escape("int -{init(r1)}-> int -{read(r1), write(r1)}-> int")
    ],
    ("store", "the same, masked"): [r"\bv \(.* can be stack allocated", r"vector_map\S* can run in parallel"],
    ("allocation", "a partial application of imap is polymorphic"): [
        re.escape("imap : ('a -{'1}-> 'b) -{}-> 'a list -{'a, 'b, '1}-> 'b list")
    ],
}


@pytest.fixture
def command(tmp_path):
    def invoke(key, verb, *arguments):
        path = tmp_path / "case.fun"
        path.write_text(CASES[key]["program"])
        return run(verb, path, "-a", key[0], *CASES[key].get("flags", []), *arguments)

    return invoke


def having(field):
    return pytest.mark.parametrize(
        "key", [key for key, case in CASES.items() if field in case], ids=": ".join
    )


@having("program")
@pytest.mark.parametrize("solver", ["native", "reference", "clingo"])
def test_analyse(command, key, solver):
    case = CASES[key]
    result = command(key, "analyse", "--solver", solver, "--format", "json")
    if not case.get("accepted", True):
        assert result.status == 1
        assert re.match(r".*case\.fun:\d+:\d+: error: \w", result.err)
        return
    assert result.status == 0, result.err
    found = json.loads(result.out)
    expected = {field: case[field] for field in ("type", "effect", "value") if field in case}
    assert {field: found[field] for field in expected} == expected
    assert set(case.get("effect_has", [])) <= set(found["effect"])
    if "effect_tags" in case:
        assert sorted(atom.partition("(")[0] for atom in found["effect"]) == case["effect_tags"]


@having("reads")
def test_reads(command, key):
    result = command(key, "analyse")
    for pattern in READS[key]:
        assert re.search(pattern, result.out + result.err)


@having("runs_to")
def test_run(command, key):
    result = command(key, "run")
    assert (result.status, result.out.splitlines()[0]) == (0, CASES[key]["runs_to"])
