import subprocess
import sys

import pytest

from leastfix import System, encode, solve
from leastfix.encoders.asp import decode
from leastfix.encoders.numbering import Numbering

EVERY_FORM = r"""
{a, "not", "*% é\n#show."} <= p
p - {a} | p & {a} | read(p) <= q
a in p => q <= p->f
read(a) in q => p->f | *p <= "%* r"
p <= *p
"%* r" <= {a}
"""


@pytest.mark.parametrize("text", ["", "a <= b", EVERY_FORM])
def test_stock_clingo_prints_the_least_solution_as_its_only_model(text):
    system = System(text)
    command = [sys.executable, "-m", "clingo", "--models=0", "--verbose=0"]
    done = subprocess.run(command, input=encode(system, "asp"), capture_output=True, encoding="utf-8")
    assert done.stderr == ""
    model, verdict = done.stdout.splitlines()
    assert verdict == "SATISFIABLE"
    found, expected = decode(Numbering(system), model), solve(system, "reference")
    assert (dict(found), found.violations) == (dict(expected), expected.violations)


def test_names_appear_only_in_the_legend():
    text = encode(System("{Apple} <= Bowl\nCut(Bowl) <= Bowl->Rim\nBowl <= {}"), "asp")
    program, legend = text.split("% Legend\n")
    assert not any(name in program for name in ("Apple", "Bowl", "Cut", "Rim"))
    assert legend.splitlines() == [
        "% variable 1 = Bowl",
        "% atom 1 = Apple",
        "% tag 1 = Cut",
        "% field 1 = Rim",
        "% constraint 3 = line 3: Bowl <= {}",
    ]


def test_the_encoding_does_not_list_atoms_times_fields():
    system = System("".join(f"{{a{i}}} <= p\nq <= p->f{i}\n" for i in range(200)))
    assert encode(system, "asp").count("\n") < 2000
