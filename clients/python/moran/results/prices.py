"""Where the curves cross: price and volume, with and without the caller's bids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

from moran._rpc import wire
from moran._types import Action
from moran.display.tables import Record, columns_of_records
from moran.errors import MoranError, from_status
from moran.results.basis import Answer, Basis, key_columns, read_basis
from moran.v1 import forecast_pb2

SUMMARIES = ("mean", "median", "lower", "upper")


@dataclass(frozen=True)
class Distribution(Record):
    """A predictive distribution in brief. A price is None where no draw trades.

    Attributes:
        lower: The lower end of the central interval; `upper` is its other end.
        quantiles: The further quantiles that were asked for, by probability.
    """

    mean: float | None
    median: float | None
    lower: float | None
    upper: float | None
    quantiles: Mapping[float, float]


@dataclass(frozen=True)
class Fill:
    """One of the caller's bids, and its prospects.

    Attributes:
        probability: The chance that some of it is accepted; `full_probability`, that all is.
    """

    action: Action
    quantity: float
    price: float
    probability: float
    full_probability: float
    expected_quantity: float


@dataclass(frozen=True)
class Price(Distribution, Answer):
    """The clearing price given a trade, with the caller's bids included.

    Attributes:
        level: The level of every `lower` and `upper` here.
        volume: The traded volume, which is zero where there is no trade.
        stretch_top: The top of a vertical stretch that both curves share, or else the price.
        without_bids: The price on the same draws without the caller's bids.
        shift: The change that the bids make to the price, draw by draw.
        fills: One for each bid: the purchases in order, then the sales.
    """

    level: float
    volume: Distribution
    no_trade_probability: float
    stretch_top: Distribution = field(repr=False)
    without_bids: Distribution = field(repr=False)
    volume_without_bids: Distribution = field(repr=False)
    no_trade_probability_without_bids: float = field(repr=False)
    shift: Distribution = field(repr=False)
    fills: tuple[Fill, ...]
    basis: Basis
    message: forecast_pb2.ForecastIntersectionResponse = field(repr=False, compare=False)

    @property
    def fill_probability(self) -> float:
        """The chance that some of the caller's one bid is accepted. For several, see `fills`."""
        if len(self.fills) != 1:
            raise ValueError(f"this answer has {len(self.fills)} bids, not one; read `fills`")
        return self.fills[0].probability

    def to_dict(self) -> dict[str, list[Any]]:
        return columns_of_records([_record(self)])

    def _repr_html_(self) -> str:
        return Answer._repr_html_(self)  # not that of a bare distribution


@dataclass(frozen=True)
class Prices(Answer, Sequence[Price]):
    """The answers of a batch, in order. Reading one that failed raises its own error.

    Attributes:
        outcomes: Each answer or error, for callers that go on past failures.
        markets: The market that each was about.
    """

    outcomes: tuple[Price | MoranError, ...]
    markets: tuple[str, ...] = field(repr=False)
    message: forecast_pb2.BatchForecastIntersectionsResponse = field(repr=False, compare=False)

    @overload
    def __getitem__(self, index: int) -> Price: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Price]: ...
    def __getitem__(self, index: int | slice) -> Price | Sequence[Price]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        outcome = self.outcomes[index]
        if isinstance(outcome, MoranError):
            raise outcome
        return outcome

    def __len__(self) -> int:
        return len(self.outcomes)

    def to_dict(self) -> dict[str, list[Any]]:
        """One row for each request. A failed one has only its `market` and its `error`."""
        records = [
            _record(outcome) if isinstance(outcome, Price) else {"market": market}
            for market, outcome in zip(self.markets, self.outcomes, strict=True)
        ]
        errors = [None if isinstance(o, Price) else str(o) for o in self.outcomes]
        return columns_of_records(records) | {"error": errors}

    def _bases(self, rows: int) -> Sequence[Basis | None]:
        return [one.basis if isinstance(one, Price) else None for one in self.outcomes]


def summary_columns(name: str, distribution: Distribution) -> dict[str, float | None]:
    return {f"{name}_{summary}": getattr(distribution, summary) for summary in SUMMARIES} | {
        f"{name}_q{probability:g}": value for probability, value in distribution.quantiles.items()
    }


def _record(price: Price) -> dict[str, Any]:
    record = key_columns(price.basis) | {"level": price.level} | summary_columns("price", price)
    record |= summary_columns("volume", price.volume)
    record["no_trade_probability"] = price.no_trade_probability
    if price.fills:
        record |= summary_columns("price_without_bids", price.without_bids)
        record |= summary_columns("shift", price.shift)
    for number, fill in enumerate(price.fills, 1):
        record |= {f"bid{number}_{name}": value for name, value in vars(fill).items()}
    return record


def read_distribution(
    message: forecast_pb2.Distribution, probabilities: Sequence[float] = ()
) -> Distribution:
    mean, median, lower, upper = (wire.optional(message, name) for name in SUMMARIES)
    quantiles = dict(zip(probabilities, message.quantiles, strict=False))  # none without a trade
    return Distribution(mean, median, lower, upper, quantiles)


def read_price(
    message: forecast_pb2.ForecastIntersectionResponse,
    request: forecast_pb2.ForecastIntersectionRequest,
) -> Price:
    def read(part: forecast_pb2.Distribution) -> Distribution:
        return read_distribution(part, request.probabilities)

    fills = tuple(
        Fill(
            *wire.order(bid),
            fill.probability,
            fill.full_probability,
            fill.expected_quantity,
        )
        for bid, fill in zip(request.bids, message.fills, strict=True)
    )
    return Price(
        **vars(read(message.price)),
        level=message.level,
        volume=read(message.volume),
        no_trade_probability=message.no_trade_probability,
        stretch_top=read(message.stretch_top),
        without_bids=read(message.price_without_bids),
        volume_without_bids=read(message.volume_without_bids),
        no_trade_probability_without_bids=message.no_trade_probability_without_bids,
        shift=read(message.price_shift),
        fills=fills,
        basis=read_basis(message.basis),
        message=message,
    )


def read_prices(
    message: forecast_pb2.BatchForecastIntersectionsResponse,
    requests: Sequence[forecast_pb2.ForecastIntersectionRequest],
) -> Prices:
    outcomes = tuple(
        from_status(result.error.code, result.error.message, result.error.reason)
        if result.HasField("error")
        else read_price(result.intersection, request)
        for result, request in zip(message.results, requests, strict=True)
    )
    markets = tuple(request.query.market.removeprefix("markets/") for request in requests)
    return Prices(outcomes, markets, message)
