"""The public Python names and their signatures, as a program that imports them finds them.

Everything is read from the live objects and filed under its public path. So a name may move
between internal modules or load lazily, and a change behind a re-export still shows.
"""

import dataclasses
import dis
import enum
import importlib
import inspect
import typing
from collections.abc import Mapping

from release.records import REQUIRED

MODULES = (
    "moran",
    "moran.files",
    "moran_engine.auction",
    "moran_engine.particles",
    "moran_engine.cleaning",
    "moran_engine.inference",
    "moran_engine.forecast",
    "moran_engine.planning",
    "moran_engine.evaluation",
)
SINGLE_NAMES = ("moran_engine.evaluation.synthetic.gas_market", "moran_service.server.local_server")
_STANDARD_HOMES = ("builtins", "collections.abc", "enum")
_OPERATORS = {
    f"__{name}__"
    for names in (
        ("enter", "exit", "aenter", "aexit"),
        ("len", "iter", "getitem", "contains"),
        ("call", "bool", "eq", "lt", "hash"),
    )
    for name in names
}


def describe():
    public = dict(_public())
    return {path: _described(thing, public) for path, thing in public.items()}


def _public():
    paths = [f"{m}.{name}" for m in MODULES for name in importlib.import_module(m).__all__]
    errors = importlib.import_module("moran_engine.errors")
    for name, kind in inspect.getmembers(errors, inspect.isclass):
        if issubclass(kind, Exception) and not name.startswith("_"):
            paths.append(f"{errors.__name__}.{name}")
    for path in sorted((*paths, *SINGLE_NAMES)):
        module, _, name = path.rpartition(".")
        yield path, getattr(importlib.import_module(module), name)


def _described(thing, public):
    if typing.get_origin(thing) is typing.Literal:
        return {"values": list(typing.get_args(thing))}
    if typing.get_origin(thing):
        return {}
    if typing.is_typeddict(thing):
        required = [[key] for key in sorted(thing.__required_keys__)]
        return {"keys": list(thing.__annotations__), REQUIRED: required}
    if inspect.isclass(thing):
        return _class(thing, public)
    return _function(thing) if callable(thing) else {"value": _value(thing)}


def _class(kind, public):
    # Python's own members differ between its versions, so its classes count only as bases.
    ours = [base for base in kind.__mro__ if base.__module__.startswith("moran")]
    bases = [path for path, thing in public.items() if any(thing is base for base in ours)]
    bases += [base.__name__ for base in kind.__mro__[:-1] if base.__module__ in _STANDARD_HOMES]
    facts = {"is": bases + ["dataclass"] * dataclasses.is_dataclass(kind)}
    if abstract := getattr(kind, "__abstractmethods__", ()):
        facts[REQUIRED] = [[name] for name in sorted(abstract)]
    if issubclass(kind, enum.Enum):
        facts["members"] = {name: member.value for name, member in kind.__members__.items()}
    elif inspect.isfunction(kind.__init__):
        facts["constructor"] = _function(kind)
    else:  # Python's own; one written later may ask for no more than an exception's message
        facts["constructor"] = {REQUIRED: [["(message)"]] if issubclass(kind, Exception) else []}
    # A field may become a property, or the reverse: its readers cannot tell.
    facts["attributes"], facts["methods"] = [], {}
    for name in sorted({name for base in ours for name in _member_names(base)}):
        member = inspect.getattr_static(kind, name, None)
        if name.startswith("_"):
            if name in _OPERATORS and member is not None:
                facts["methods"][name] = {}
        elif isinstance(member, classmethod | staticmethod):
            facts["methods"][name] = _function(getattr(kind, name)) | {"on the class": True}
        elif callable(member):
            facts["methods"][name] = _function(member, skip=1)
        else:
            facts["attributes"].append(name)
    return facts


def _member_names(kind):
    yield from vars(kind)
    yield from inspect.get_annotations(kind)
    if inspect.isfunction(constructor := vars(kind).get("__init__")):
        steps = dis.get_instructions(constructor)
        yield from (step.argval for step in steps if step.opname == "STORE_ATTR")


def _function(function, skip=0):
    """`skip` is 1 for a method, whose callers do not pass `self`."""
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    factories = {f.name: f.default_factory for f in fields if callable(f.default_factory)}
    facts = {"coroutine": inspect.iscoroutinefunction(function), REQUIRED: []}
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            facts["(*)" if parameter.kind is parameter.VAR_POSITIONAL else "(**)"] = {}
            continue
        if parameter.name.startswith("_"):  # private, as a member of that name is
            continue
        by_name = parameter.kind is not parameter.POSITIONAL_ONLY
        name = f"({parameter.name if by_name else position})"
        facts[name] = {} if parameter.kind is parameter.KEYWORD_ONLY else {"position": position}
        if parameter.name in factories:
            facts[name]["default"] = _value(factories[parameter.name]())
        elif parameter.default is not parameter.empty:
            facts[name]["default"] = _value(parameter.default)
        else:
            facts[REQUIRED].append([name])
    return facts


def _value(value):
    """A default or a constant, with no trace of the module that defines its type."""
    if dataclasses.is_dataclass(type(value)):
        return {f.name: _value(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, enum.Enum):
        return repr(value.value)
    if isinstance(value, Mapping):
        return repr(dict(value))
    if isinstance(value, set | frozenset):
        return repr(sorted(value))
    return "a function" if callable(value) else repr(value)
