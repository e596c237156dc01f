"""Each folder imports only the folders before it in the pipeline."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "constraints": set(),
    "frontend": {"constraints"},
    "encoders": {"constraints"},
    "solvers": {"constraints", "encoders"},
    "benchmarks": {"constraints", "frontend", "encoders", "solvers"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(folder):
    allowed = tuple(f"leastfix.{name}." for name in {folder, *MAY_IMPORT[folder]})
    paths = list((ROOT / folder).rglob("*.py"))
    ours = [(path.name, name) for path in paths for name in imported(path) if name.startswith("leastfix")]
    assert ours
    assert [(file, name) for file, name in ours if not f"{name}.".startswith(allowed)] == []
