"""Help, the version, and shell completion."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import leastfix
from leastfix.cli.group import COMMANDS, group
from support.cli import run

ENVIRONMENT = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

# The examples of `import` name files that the user brings.


def all_commands():
    yield []
    for name in COMMANDS:
        yield [name]
        command = group.get_command(click.Context(group), name)
        yield from ([name, inner] for inner in getattr(command, "commands", ()))


@pytest.mark.parametrize("words", list(all_commands()), ids=" ".join)
def test_the_example_in_the_help_runs(words, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")
    examples = run(*words, "--help").out.partition("Example")[2].split("\n\n")[0].splitlines()[1:]
    assert examples
    for example in examples:
        assert " ".join(["leastfix", *words]) in example
        done = subprocess.run(example, shell=True, cwd=tmp_path, env=ENVIRONMENT, capture_output=True)
        assert done.returncode == 0 and b"error" not in done.stderr, (example, done.stderr)


def test_the_version():
    assert run("--version").out == f"leastfix {leastfix.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("sol", ["solve", "solvers"]),
        ("solve --solver sm", ["smt:z3", "smt:cvc5"]),
        ("check --solver cl", ["clingo"]),
        ("fuzz --solver n", ["native"]),
        ("bench --solver r", ["reference", "roaring"]),
        ("analyse -a c", ["cfa", "communication"]),
        ("generate poi", ["points-to", "pointer-chain"]),
        ("generate program -a h", ["higher-rank"]),
        ("encode --to a", ["asp"]),
    ],
)
def test_completion(typed, offered):
    asked = {
        "_LEASTFIX_COMPLETE": "bash_complete",
        "COMP_WORDS": f"leastfix {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    answer = subprocess.check_output(["leastfix"], env=ENVIRONMENT | asked, text=True)
    assert answer.split() == [f"plain,{name}" for name in offered]
