import gzip
import json

import pytest

import leastfix
from leastfix.cli.group import COMMANDS
from support.cli import run

SOLVED = "{Y, X} <= a\na - {X} <= b\n"
VIOLATED = SOLVED + "a <= {X}\n"


@pytest.mark.parametrize("solver", ["native", "reference", "clingo"])
def test_every_solver_prints_the_same(solver):
    assert run("solve", "-", "--solver", solver, stdin=SOLVED) == (0, "a = {X, Y}\nb = {Y}\n", "")


def test_only_and_summary():
    assert run("solve", "-", "--only", "b", "--format", "tsv", stdin=SOLVED).out == "b\tY\n"
    assert run("solve", "-", "--summary", stdin=SOLVED).out == "status: solved\nvariables: 2\npairs: 3\n"
    assert run("solve", "-", "--summary", "--only", "b", stdin=SOLVED).status == 2


def test_a_violated_bound_still_prints_the_solution():
    message = "<stdin>: violation: line 3: `a <= {X}` is exceeded by {Y}\n"
    status, out, err = run("solve", "-", stdin=VIOLATED)
    assert (status, out) == (1, "a = {X, Y}\nb = {Y}\n")
    assert err.startswith(message)
    status, out, err = run("solve", "-", "--format", "json", stdin=VIOLATED)
    assert status == 1 and err.startswith(message)
    assert json.loads(out)["violations"] == [{"line": 3, "constraint": "a <= {X}", "excess": ["Y"]}]


def test_output_goes_to_a_file_and_timings_to_standard_error(tmp_path):
    status, out, err = run("solve", "-", "-o", tmp_path / "out.gz", "--timings", stdin=SOLVED)
    assert (status, out) == (0, "")
    assert [line.split()[0] for line in err.splitlines()] == ["read", "solve", "write"]
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == b"a = {X, Y}\nb = {Y}\n"


@pytest.mark.parametrize("command", [["solve"], ["check"], ["encode", "--to", "asp"]])
def test_a_syntax_error_gives_its_place_and_leaves_no_file(command, tmp_path):
    status, _, err = run(*command, "-", "-o", tmp_path / "out", stdin="a <= b\na <= ,\n")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert err.startswith("<stdin>:2:6: error: expected")


def test_encode_prints_what_the_function_returns():
    assert run("encode", "-", "--to", "asp", stdin=SOLVED).out == leastfix.encode(
        leastfix.System(SOLVED), "asp"
    )


def test_check_asks_only_whether_solvers_agree():
    status, out, _ = run("check", "-", "--format", "json", stdin=VIOLATED)
    [record] = json.loads(out)
    assert (status, record["verdict"]) == (0, "agree")
    assert [outcome["status"] for outcome in record["outcomes"]] == ["violated"] * 3


def test_check_needs_two_answers():
    assert run("check", "-", "--solver", "native", stdin=SOLVED).status == 3


def test_check_reports_a_disagreement(monkeypatch):
    monkeypatch.setattr("leastfix.solvers.reference.least", lambda system: leastfix.Solution({}))
    status, out, _ = run("check", "-", stdin=SOLVED)
    assert status == 1
    assert "`a` holds `X` for native, but not for reference" in out


def test_check_goes_on_after_a_bad_input(tmp_path):
    status, out, err = run("check", tmp_path / "absent.lfx", "-", stdin=SOLVED)
    assert status == 2
    assert "absent.lfx: error: cannot read" in err
    assert out.startswith("<stdin>: 3 solvers agree\n")


def test_check_takes_a_program(tmp_path):
    (tmp_path / "id.fun").write_text("let id = fn x => x in id (fn y => y) 1")
    status, out, _ = run("check", tmp_path / "id.fun", "--no-polymorphism")
    assert status == 0
    assert "3 solvers agree" in out


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command):
    assert f"leastfix {command} " in run(command, "--help").out.partition("Example")[2]


def test_version_and_misspelt_commands():
    assert run("--version").out == f"leastfix {leastfix.__version__}\n"
    status, _, err = run("analyze")
    assert status == 2
    assert "did you mean `analyse`?" in err


@pytest.mark.parametrize(
    ("problem", "status", "words"),
    [
        (MemoryError(), 3, "out of memory"),
        (KeyboardInterrupt(), 130, ""),
        (ValueError("x"), 3, "ValueError: x"),
    ],
)
def test_failures_become_statuses(problem, status, words, monkeypatch):
    def fail(system):
        raise problem

    monkeypatch.setattr("leastfix.solvers.reference.least", fail)
    result = run("solve", "-", "--solver", "reference", stdin=SOLVED)
    assert (result.status, result.out) == (status, "")
    assert words in result.err


def test_check_passes_the_analysis_options_on(tmp_path):
    (path := tmp_path / "p.fun").write_text("let id = fn x => x in id (fn y => !(ref y)) 1; id true")
    flags = [], ["--no-subtyping"], ["-a", "store"], ["-a", "store", "--no-masking"]
    assert len({run("check", path, *each).out for each in flags}) == len(flags)
    assert run("check", path, "--no-polymorphism").status == 1


@pytest.mark.parametrize(("more", "status"), [([], 3), (["--solver", "cmd:true"], 1)])
def test_check_does_not_pass_over_a_missing_solver(more, status):
    solvers = ["--solver", "native", "--solver", "reference", "--solver", "cmd:./no-such-solver", *more]
    result = run("check", "-", *solvers, stdin=SOLVED)
    assert result.status == status
    assert "not installed" in result.out
    assert ("cmd:true is wrong: line 1" in result.out) == bool(more)


def test_verify(tmp_path):
    (system := tmp_path / "s.lfx").write_text(VIOLATED)
    status, out, _ = run("verify", system, "-", stdin="a = {X, Y}\nb = {Y}")
    assert (status, out.splitlines()[0]) == (0, "yes: this is the least solution, and the system is violated")
    status, out, _ = run("verify", system, "-", "--format", "json", stdin="a\tX\na\tY")
    flaw = json.loads(out)["flaw"]
    assert (status, flaw["kind"], flaw["line"], flaw["variable"], flaw["atom"]) == (1, "missing", 2, "b", "Y")
    silent = json.dumps({"solution": {"a": ["X", "Y"], "b": ["Y"]}, "violations": []})
    assert "warning: it does not report" in run("verify", system, "-", stdin=silent).err
    assert run("verify", system, "-", stdin="a = {X").status == 2
    assert run("verify", "-", "-", stdin="").status == 2


def test_with_an_analysis_standard_input_is_a_program():
    program = "(fn@X x => x) (fn@Y y => y)"
    checked = run("check", "-", "-a", "cfa", stdin=program)
    assert (checked.status, checked.out.splitlines()[0]) == (0, "<stdin>: 3 solvers agree")
    explained = run("why", "-", "value", "Y", "-a", "cfa", stdin=program)
    assert explained.status == 0 and "<stdin>:1:" in explained.out
    assert run("why", "-", "b", "Y", stdin=SOLVED).status == 0


def test_check_reads_standard_input_only_once():
    result = run("check", "-", "-", stdin=SOLVED)
    assert (result.status, result.out) == (2, "")
    assert "only one INPUT" in result.err


def test_a_misspelt_analysis_is_refused_where_it_has_no_effect(tmp_path):
    (system := tmp_path / "system.lfx").write_text(SOLVED)
    for words in (["check", system], ["why", system, "b", "Y"], ["generate", "dag", "--size", 3]):
        result = run(*words, "-a", "cfaa")
        assert (result.status, result.out) == (2, "")
        assert "did you mean `cfa`?" in result.err


def test_the_report_does_not_overwrite_the_emitted_system(tmp_path):
    result = run("analyse", "-", "--emit", tmp_path / "out", "-o", f"{tmp_path}/./out", stdin="1")
    assert result.status == 2 and "same file" in result.err
    assert not list(tmp_path.iterdir())
