"""What is public is released for ever, so it is all declared, and nothing else is leant on."""

import ast
import dataclasses
import typing
from importlib import import_module
from pathlib import Path

import pytest

import moran
import moran.files

ROOT = Path(__file__).parents[2]
PUBLIC = {module.__name__: module for module in (moran, moran.files)}
# The server's commands join the client's and share their look. One distribution holds both.
SHARED = ("moran.cli.", "moran.plots.canvas")


def imports(folder):
    """Every imported thing by its dotted name."""
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from (prefix + alias.name for alias in node.names)


def classes_in(hint):
    yield from [hint] if isinstance(hint, type) else []
    for part in typing.get_args(hint):
        yield from classes_in(part)


def test_the_service_uses_only_the_clients_public_names():
    public = {f"{name}.{item}" for name, module in PUBLIC.items() for item in module.__all__}
    used = {name for name in imports("service") if name.startswith("moran.")}
    assert "moran.files.read_covariates" in used
    assert {name for name in used - public if not name.startswith(("moran.v1", *SHARED))} == set()


def test_the_client_imports_neither_service_nor_engine():
    used = {name.partition(".")[0] for name in imports("clients/python/moran")}
    assert used & {"moran", "moran_engine", "moran_service"} == {"moran"}


def test_every_type_in_a_public_answer_is_public():
    public = [getattr(module, name) for module in PUBLIC.values() for name in module.__all__]
    reached = {
        kind
        for record in filter(dataclasses.is_dataclass, public)
        for hint in typing.get_type_hints(record).values()
        for kind in classes_in(hint)
        if kind.__module__.startswith("moran.") and not kind.__module__.startswith("moran.v1")
    }
    assert moran.Rung in reached
    assert [kind for kind in reached if kind not in public] == []


@pytest.mark.parametrize("name", ["html_tables", "notation", "progress", "tables"])
def test_a_module_that_moved_still_imports_by_its_released_path(name):
    assert import_module(f"moran.{name}") is import_module(f"moran.display.{name}")
