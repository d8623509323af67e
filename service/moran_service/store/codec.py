"""Settings and results as JSON, by the fields of their dataclasses.

A stored row outlives the release that wrote it. A key that it lacks takes the field's default, so
a new field needs a default that means what older releases did. No field may be renamed.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar

from cattrs import Converter

from moran_engine.auction import Bid, Entry
from moran_engine.inference import Gamma, Uniform
from moran_engine.notices import Notice, with_plain_warnings
from moran_service.store.curves import Extent

Json = dict[str, Any]
Stored = TypeVar("Stored")

_FAMILIES: dict[str, type[Gamma | Uniform]] = {"gamma": Gamma, "uniform": Uniform}


def encode(value: object) -> Json:
    encoded: Json = _converter.unstructure(value)
    return encoded


def decode(stored: Json, kind: type[Stored]) -> Stored:
    return _converter.structure(stored, kind)


def encode_notices(notices: Sequence[Notice]) -> Json:
    """The keys under which a result keeps them."""
    return {"notices": [encode(one) for one in notices], "warnings": [one.text for one in notices]}


def decode_notices(result: Json) -> tuple[Notice, ...]:
    """Older releases stored only the texts."""
    notices = [decode(stored, Notice) for stored in result.get("notices", ())]
    return with_plain_warnings(notices, result["warnings"])


def _encode_prior(prior: Gamma | Uniform | None) -> Json | None:
    return None if prior is None else {"family": type(prior).__name__.lower(), **vars(prior)}


def _decode_prior(stored: Json | None, _: object) -> Gamma | Uniform | None:
    return None if stored is None else decode(stored, _FAMILIES[stored["family"]])


_converter = Converter(unstruct_collection_overrides={tuple: list})
_converter.register_unstructure_hook(date, date.isoformat)
_converter.register_structure_hook(date, lambda text, _: date.fromisoformat(text))
_converter.register_unstructure_hook(Bid, lambda bid: [bid.side.value, bid.price, bid.quantity])
_converter.register_structure_hook(Bid, lambda stored, _: Bid(*stored))
_converter.register_unstructure_hook(Entry, lambda entry: [str(entry.date), *entry[1:]])
_converter.register_unstructure_hook(Gamma | Uniform | None, _encode_prior)
_converter.register_structure_hook(Gamma | Uniform | None, _decode_prior)
_converter.register_unstructure_hook(Extent, _converter.unstructure_attrs_astuple)
_converter.register_structure_hook(Extent, _converter.structure_attrs_fromtuple)
