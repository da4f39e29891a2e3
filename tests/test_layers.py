"""Imports run one way, and light tasks load nothing heavy."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import angeltruss as at

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "trusses": set(),
    "kernels": {"trusses"},
    "search": {"trusses", "kernels"},
    "results": {"trusses"},
    "experiments": {"trusses", "kernels", "search", "results"},
}


def imports(layer):
    """The package's own modules that a layer imports, as (layer, module) pairs."""
    for path in (ROOT / layer).rglob("*.py"):
        folders = path.relative_to(ROOT).parent.parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                parts = [*folders[: len(folders) + 1 - node.level], *(node.module or "").split(".")]
                yield tuple(parts[:2])


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    assert {parts[0] for parts in imports(layer)} - {layer} <= MAY_IMPORT[layer]


def test_search_knows_neither_bars_nor_files():
    outside = {parts[1] for parts in imports("search") if parts[0] != "search"}
    assert outside <= {"errors", "model", "evaluation", "evaluator", "jit"}


def loaded_after(code, folder):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=folder
    )
    return set(done.stderr.split())


def test_help_loads_neither_numba_nor_pandas(tmp_path):
    loaded = loaded_after("from angeltruss.cli.main import main; main(['--help'])", tmp_path)
    assert "angeltruss.cli.run" in loaded
    assert not loaded & {"numba", "pandas"}


def test_results_never_load_numba(tmp_path):
    modules = [
        ".".join(("angeltruss", *path.relative_to(ROOT).with_suffix("").parts))
        for path in (ROOT / "results").rglob("[a-z]*.py")
    ]
    loaded = loaded_after(f"import {', '.join(modules)}", tmp_path)
    assert "angeltruss.results.study" in loaded
    assert "numba" not in loaded


@pytest.mark.parametrize("name", at.__all__)
def test_every_public_name_loads_and_is_in_the_manual(name):
    assert getattr(at, name).__name__ == name
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
