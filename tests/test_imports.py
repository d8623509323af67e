"""Imports run one way."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
ENGINE = (
    "auction",
    "particles",
    "cleaning",
    "inference",
    "models",
    "forecast",
    "planning",
    "evaluation",
)
SERVICE = ("store", "jobs", "usecases", "api", "cli")
USE_CASES = ("capacity", "data", "answers")
API = ("messages", "transport", "servicers")

FORBIDDEN = {
    "clients/python/moran": ("moran_engine", "moran_service", "numba", "scipy", "sqlalchemy"),
    "moran_engine": ("moran", "moran_service", "grpc", "sqlalchemy", "time", "pathlib"),
    "service/moran_service/usecases": ("grpc",),
}
for folder, package, layers in (
    ("", "moran_engine", ENGINE),
    ("service/", "moran_service", SERVICE),
    ("service/", "moran_service.usecases", USE_CASES),
    ("service/", "moran_service.api", API),
):
    for place, layer in enumerate(layers[:-1]):
        above = tuple(f"{package}.{name}" for name in layers[place + 1 :])
        key = f"{folder}{package.replace('.', '/')}/{layer}"
        FORBIDDEN[key] = FORBIDDEN.get(key, ()) + above


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_no_layer_imports_one_above_it(folder):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    banned = tuple(f"{name}." for name in FORBIDDEN[folder])
    found = [(f.name, name) for f in files for name in imported(f) if f"{name}.".startswith(banned)]
    assert found == []


def test_no_code_beside_the_table_asks_which_model_it_has():
    named = re.compile(r"\b(Model\.|MODEL_)(ANCHORED|PAPER)\b|models\.(anchored|paper)\b")
    files = [*(ROOT / "moran_engine").rglob("*.py"), *(ROOT / "service").rglob("*.py")]
    outside = [file for file in files if file.parent.parent.name != "models"]
    assert {file.name for file in outside if named.search(file.read_text())} == {
        "settings.py",  # the default
        "walks.py",  # the paper's price rival shares the paper's autoregression
        "application.py",  # the paper's own study
        "enums.py",  # an example in its docstring
    }
