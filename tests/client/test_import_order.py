"""The client's imports run one way, also those inside functions and under TYPE_CHECKING."""

import ast
import graphlib
import importlib.util
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "clients/python/moran"
# Each may import only those before it.
FILES_ORDER = (
    *("errors", "limits", "options", "day_curve", "report", "bids"),
    *("cells", "layout", "sources", "exchanges", "periods", "curves"),
    *("reading", "books", "covariates", "published", "depth", "day_report"),
)


def import_graph(package):
    """For each module of the package in this folder, the modules of it that it imports."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts): file
        for file in package.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in files}

    def imported(name, file):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                written = "." * node.level + (node.module or "")
                origin = importlib.util.resolve_name(written, name.rpartition(".")[0])
                for alias in node.names:
                    submodule = f"{origin}.{alias.name}"
                    yield submodule if submodule in modules else origin

    return {
        name.removesuffix(".__init__"): modules.intersection(imported(name, file))
        for name, file in files.items()
    }


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph(PACKAGE)
    assert "moran.files.report" in graph["moran.files.bids"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "closing",
    [
        "if TYPE_CHECKING:\n    from shop.a import Name",
        "def late():\n    import shop.a",
        "from . import a",
        "from shop import Name",
    ],
)
def test_a_hidden_circle_is_found(tmp_path, closing):
    package = tmp_path / "shop"
    package.mkdir()
    (package / "__init__.py").write_text("from shop.a import Name")
    (package / "a.py").write_text("from shop import b")
    (package / "b.py").write_text(closing)
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(import_graph(package)).prepare()


def test_the_parts_of_the_readers_import_only_earlier_ones():
    def place(module):
        return FILES_ORDER.index(module.split(".")[2])

    pairs = [
        (module, other)
        for module, imported in import_graph(PACKAGE).items()
        for other in imported
        if module.startswith("moran.files.") and other.startswith("moran.files.")
    ]
    assert pairs
    assert [(module, other) for module, other in pairs if place(other) > place(module)] == []
