"""How far an order moves the price, and how large it may be."""

from dataclasses import dataclass, field
from typing import Any

from moran._types import Action
from moran.display.tables import columns_of_records
from moran.results.basis import Answer, Basis, key_columns, read_basis
from moran.results.prices import Distribution, read_distribution, summary_columns
from moran.v1 import forecast_pb2


@dataclass(frozen=True)
class Rung:
    """The price after trading one quantity at any price, and its shift, draw by draw."""

    quantity: float
    price: Distribution
    shift: Distribution
    no_trade_probability: float


@dataclass(frozen=True)
class Impact(Answer):
    """The price-impact curve: one rung for each quantity of the ladder."""

    basis: Basis
    action: Action
    level: float
    rungs: tuple[Rung, ...]
    message: forecast_pb2.ForecastPriceImpactResponse = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, list[Any]]:
        return columns_of_records(
            [
                key_columns(self.basis)
                | {"action": self.action, "quantity": rung.quantity, "level": self.level}
                | summary_columns("price", rung.price)
                | summary_columns("shift", rung.shift)
                | {"no_trade_probability": rung.no_trade_probability}
                for rung in self.rungs
            ]
        )


@dataclass(frozen=True)
class MaxQuantity(Answer):
    """The most that is filled in full within `price_limit`, with the chance `probability`.

    Attributes:
        room_probability: The chance that any quantity at all can be traded within the limit.
    """

    basis: Basis
    action: Action
    price_limit: float
    probability: float
    quantity: float
    room_probability: float
    message: forecast_pb2.ForecastMaxQuantityResponse = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, list[Any]]:
        names = ("action", "price_limit", "probability", "quantity", "room_probability")
        own = {name: getattr(self, name) for name in names}
        return columns_of_records([key_columns(self.basis) | own])


def read_impact(message: forecast_pb2.ForecastPriceImpactResponse, action: Action) -> Impact:
    rungs = tuple(
        Rung(
            rung.quantity,
            read_distribution(rung.price),
            read_distribution(rung.price_shift),
            rung.no_trade_probability,
        )
        for rung in message.rungs
    )
    return Impact(read_basis(message.basis), action, message.level, rungs, message)


def read_max_quantity(
    message: forecast_pb2.ForecastMaxQuantityResponse, action: Action, price_limit: float
) -> MaxQuantity:
    return MaxQuantity(
        read_basis(message.basis),
        action,
        price_limit,
        message.probability,
        message.quantity,
        message.room_probability,
        message,
    )
