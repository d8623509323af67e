"""The prices of a whole day: its periods, blocks of them, and spreads between blocks."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from moran._rpc import wire
from moran.display import notation
from moran.display.tables import columns_of_records
from moran.results.basis import Answer, Basis, key_columns, read_basis
from moran.results.prices import Distribution, read_distribution, summary_columns
from moran.v1 import forecast_pb2


@dataclass(frozen=True)
class PeriodPrice:
    """One period of the day.

    Attributes:
        start: On the wall clock, if known; so is its length, `minutes`.
        price: In the scenarios in which it trades.
        volume: Zero where there is no trade.
        last_price: Its price on the origin, if it had one.
    """

    start: datetime.time | None
    minutes: int | None
    price: Distribution
    volume: Distribution
    no_trade_probability: float
    last_price: float | None


@dataclass(frozen=True)
class BlockPrice:
    """One block of the day.

    Attributes:
        periods: The labels of its periods on this day.
        price: The mean price of those of its periods that trade.
        volume: The mean volume of its periods.
    """

    periods: tuple[str, ...]
    price: Distribution
    volume: Distribution


@dataclass(frozen=True)
class DayPrices(Answer):
    """A whole day, read from joint scenarios. As a table, it has a row for each part below.

    Attributes:
        level: The level of every `lower` and `upper` here.
        periods: Those that the target has, by label in its order.
        blocks: By name: "base", the whole day, and then those asked for.
        spreads: By (first, second): the first block's price less the second's.
        daily_spread: The mean price of a scenario's dearest sixth of periods less its cheapest.
    """

    basis: Basis
    level: float
    time_zone: str
    periods: Mapping[str, PeriodPrice] = field(repr=False)
    blocks: Mapping[str, BlockPrice]
    spreads: Mapping[tuple[str, str], Distribution]
    daily_spread: Distribution
    message: forecast_pb2.ForecastDayResponse = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, list[Any]]:
        def record(kind: str, name: str, **figures: Any) -> dict[str, Any]:
            row = key_columns(self.basis) | {"level": self.level, "kind": kind, "name": name}
            for key, value in figures.items():
                is_summary = isinstance(value, Distribution)
                row |= summary_columns(key, value) if is_summary else {key: value}
            return row

        records = [
            record("period", label, **vars(part) | {"start": notation.clock(part.start)})
            for label, part in self.periods.items()
        ]
        records += [
            record("block", name, price=block.price, volume=block.volume)
            for name, block in self.blocks.items()
        ]
        records += [record("spread", "-".join(pair), price=d) for pair, d in self.spreads.items()]
        return columns_of_records([*records, record("daily_spread", "", price=self.daily_spread)])


def read_day(
    message: forecast_pb2.ForecastDayResponse, probabilities: Sequence[float]
) -> DayPrices:
    def read(part: forecast_pb2.Distribution) -> Distribution:
        return read_distribution(part, probabilities)

    periods = {
        part.label: PeriodPrice(
            wire.clock_time(part.start),
            wire.optional(part, "minutes"),
            read(part.price),
            read(part.volume),
            part.no_trade_probability,
            wire.optional(part, "last_price"),
        )
        for part in message.periods
    }
    blocks = {
        part.name: BlockPrice(tuple(part.periods), read(part.price), read(part.volume))
        for part in message.blocks
    }
    return DayPrices(
        basis=read_basis(message.basis),
        level=message.level,
        time_zone=message.time_zone,
        periods=periods,
        blocks=blocks,
        spreads={(part.first, part.second): read(part.price) for part in message.spreads},
        daily_spread=read(message.daily_spread),
        message=message,
    )
