"""What a forecast rests on."""

import datetime
from dataclasses import dataclass
from typing import Any

from moran import _wire
from moran.errors import warn
from moran.v1 import forecast_pb2, settings_pb2


@dataclass(frozen=True)
class Basis:
    """What an answer rests on. The same basis gives the same answer.

    Attributes:
        market: The id of the market, or of the group whose day was forecast.
        fit: The name of the fit job.
        origin: The last day whose curves were used.
        target: The day forecast, `horizon` trading days later.
        warnings: Reasons to trust the answer less. Each is also issued as a `MoranWarning`.
    """

    market: str
    fit: str
    model: str
    origin: datetime.date
    target: datetime.date
    horizon: int
    draws: int
    seed: int
    data_version: int
    price_unit: str
    quantity_unit: str
    warnings: tuple[str, ...]


def read_basis(message: forecast_pb2.ForecastBasis) -> Basis:
    warn(message.warnings)
    return Basis(
        market=_wire.owner_id(message.fit),
        fit=message.fit,
        model=_wire.from_enum(settings_pb2.Model, message.model),
        origin=_wire.day(message.origin),
        target=_wire.day(message.target),
        horizon=message.horizon,
        draws=message.draws,
        seed=message.seed,
        data_version=message.data_version,
        price_unit=message.price_unit,
        quantity_unit=message.quantity_unit,
        warnings=tuple(message.warnings),
    )


def key_columns(basis: Basis) -> dict[str, Any]:
    """The columns that tell one forecast's rows from another's."""
    return {name: getattr(basis, name) for name in ("market", "origin", "target", "horizon")}
