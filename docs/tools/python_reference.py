"""The reference of the public Python names, as directives for Sphinx's autodoc."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any, is_typeddict

import moran

# The members of these are described once, or not at all. Those of other bases are repeated.
_BASES = (
    "Tabular, Table, Distribution, Sequence, Mapping, BaseException, dict, tuple, str, Enum, int"
)
_CLIENT_SECTIONS = {
    "Clients": ("client",),
    "Markets and groups": ("market", "group"),
    "Questions": ("forecast", "day_forecast", "assets"),
    "Jobs": ("jobs", "backtests"),
    "Settings and rules": ("settings",),
    "Answers": ("display", "results", "planning", "effects"),
    "Errors and warnings": ("errors", "_notices"),
}
_ENGINE = ("auction", "particles", "cleaning", "inference", "forecast", "planning", "evaluation")


def client() -> Iterator[str]:
    homes = {name: getattr(moran, name).__module__.split(".") for name in moran.__all__}
    left = [name for name in moran.__all__ if name not in moran.files.__all__]
    for title, modules in _CLIENT_SECTIONS.items():
        names = [name for module in modules for name in left if homes[name][1:2] == [module]]
        left = [name for name in left if name not in names]
        names.sort(key=lambda name: name == "AsyncClient")
        yield from _section(title, "moran", names)
    yield from _section("Reading files", "moran.files", moran.files.__all__)
    yield from _section("Types", "moran", left)


def engine() -> Iterator[str]:
    for package in (
        f"moran_engine.{name}" for name in (*_ENGINE, "evaluation.synthetic", "notices")
    ):
        yield from _section(package, package, import_module(package).__all__)
    errors = [name for name in vars(import_module("moran_engine.errors")) if name.endswith("Error")]
    yield from _section("moran_engine.errors", "moran_engine.errors", errors)
    yield from _section("moran_service.server", "moran_service.server", ["local_server"])


def public_bases(_: Any, __: str, thing: type, ___: Any, bases: list[Any]) -> None:
    """Name the nearest public ancestors, in place of the private classes between."""
    public = [one for one in thing.__mro__[1:] if getattr(moran, one.__name__, None) is one]
    nearest = [one for one in public if not any(one in other.__mro__[1:] for other in public)]
    bases[:] = nearest or bases


def hide_private_arguments(_: Any, what: str, __: str, thing: Any, *rest: Any) -> Any:
    """Only a client makes markets, groups, forecasts and jobs."""
    made_by_client = what == "class" and "transport" in inspect.signature(thing.__init__).parameters
    return ("", None) if made_by_client else None


def _section(title: str, module: str, names: list[str]) -> Iterator[str]:
    yield f"## {title}"
    for name in names:
        lines = _directive(name, getattr(import_module(module), name))
        yield "\n".join(["```{eval-rst}", f".. currentmodule:: {module}", *lines, "```"])


def _directive(name: str, thing: Any) -> list[str]:
    if not inspect.isclass(thing):
        return [f".. auto{'function' if inspect.isroutine(thing) else 'data'}:: {name}"]
    options = [":members:", f":inherited-members: {_BASES}"]
    if thing is moran.AsyncClient:  # which has the arguments and the calls of `Client`
        options = [":class-doc-from: class"]
    if is_typeddict(thing) or hasattr(thing, "__members__"):
        options.append(":undoc-members:")
    if any(getattr(moran, base.__name__, None) is base for base in thing.__mro__[1:]):
        options.append(":show-inheritance:")
    return [f".. autoclass:: {name}", *(f"   {option}" for option in options)]
