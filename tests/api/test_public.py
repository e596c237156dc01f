import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import leastfix


@pytest.mark.parametrize("name", sorted(set(leastfix.__all__) - {"__version__"}))
def test_every_public_name_is_what_it_says(name):
    assert getattr(leastfix, name).__name__ == name


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(leastfix, "solv")


def test_the_version_is_that_of_the_distribution():
    assert leastfix.__version__ == version("leastfix")


def test_importing_the_package_imports_nothing_else():
    code = "import sys; before = set(sys.modules); import leastfix; print(*set(sys.modules) - before)"
    added = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert added == ["leastfix"]


@pytest.mark.parametrize("name", sorted(set(leastfix.__all__) - {"__version__"}))
def test_every_public_name_has_a_docstring(name):
    docstring = getattr(leastfix, name).__doc__
    assert docstring and not docstring.startswith(f"{name}(")  # Dataclasses and named tuples make one up.


@pytest.mark.parametrize(
    ("name", "rest"), [("solve", ()), ("check", ()), ("verify", ({},)), ("encode", ("asp",))]
)
def test_text_in_place_of_a_system_is_a_type_error(name, rest):
    with pytest.raises(TypeError, match=r"System\(text\) or load\(path\)"):
        getattr(leastfix, name)("a <= b", *rest)


@pytest.mark.parametrize("name", ["System", "analyse"])
@pytest.mark.parametrize("value", [b"a <= b", Path("input")])
def test_bytes_or_a_path_in_place_of_text_is_a_type_error(name, value):
    with pytest.raises(TypeError, match=r"expected .*text"):
        getattr(leastfix, name)(value)
