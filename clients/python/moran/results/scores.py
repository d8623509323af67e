"""What a backtest found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from moran import _wire
from moran.tables import Table
from moran.v1 import backtest_pb2

PERCENTILES = tuple(f"q{percent:02}" for percent in range(1, 100))


@dataclass(frozen=True)
class Cover:
    """How an interval or band did: the share of outcomes inside, and its mean width."""

    level: float
    cover: float
    width: float


@dataclass(frozen=True)
class DieboldMariano:
    """A two-sided test of equal accuracy. The statistic is below zero where the model wins."""

    statistic: float
    p_value: float


@dataclass(frozen=True)
class Scores:
    """One forecaster's scores, as in `backtest.proto`; None for one that it cannot have."""

    price_mae: float | None
    price_rmse: float | None
    price_crps: float | None
    price_intervals: tuple[Cover, ...]
    curve_error: float | None
    pointwise_band: Cover | None
    simultaneous_band: Cover | None
    mae_test: DieboldMariano | None
    crps_test: DieboldMariano | None
    curve_test: DieboldMariano | None


@dataclass(frozen=True)
class HorizonReport:
    """The scores at one horizon.

    Attributes:
        scores: By forecaster: "model", then its rivals.
        verdict: One sentence on whether to trust the model at this horizon.
    """

    horizon: int
    target_count: int
    scores: Mapping[str, Scores]
    verdict: str


def read_report(message: backtest_pb2.HorizonReport) -> HorizonReport:
    scores = {part.forecaster: _read_scores(part) for part in message.scores}
    return HorizonReport(message.horizon, message.target_count, scores, message.verdict)


def _read_scores(message: backtest_pb2.Scores) -> Scores:
    def band(name: str) -> Cover | None:
        part = _wire.optional(message, name)
        return None if part is None else Cover(part.level, part.cover, part.width)

    def test(name: str) -> DieboldMariano | None:
        part = _wire.optional(message, name)
        return None if part is None else DieboldMariano(part.statistic, part.p_value)

    return Scores(
        _wire.optional(message, "price_mae"),
        _wire.optional(message, "price_rmse"),
        _wire.optional(message, "price_crps"),
        tuple(Cover(part.level, part.cover, part.width) for part in message.price_intervals),
        _wire.optional(message, "curve_error"),
        band("pointwise_band"),
        band("simultaneous_band"),
        test("mae_test"),
        test("crps_test"),
        test("curve_test"),
    )


def score_columns(scores: Scores) -> dict[str, Any]:
    """The scores as one flat row."""
    names = ("price_mae", "price_rmse", "price_crps", "curve_error")
    row = {name: getattr(scores, name) for name in names}
    covers: dict[str, Cover | None] = {
        f"price{100 * cover.level:g}": cover for cover in scores.price_intervals
    }
    covers |= {"pointwise": scores.pointwise_band, "simultaneous": scores.simultaneous_band}
    for name, cover in covers.items():
        row[f"{name}_cover"] = cover and cover.cover
        row[f"{name}_width"] = cover and cover.width
    for name in ("mae", "crps", "curve"):
        test = getattr(scores, f"{name}_test")
        row[f"{name}_statistic"] = test and test.statistic
        row[f"{name}_p_value"] = test and test.p_value
    return row


def read_forecasts(message: backtest_pb2.ListBacktestForecastsResponse) -> Table:
    rows = (
        (
            _wire.day(forecast.origin),
            _wire.day(forecast.target),
            forecast.horizon,
            *(forecast.percentiles or [None] * len(PERCENTILES)),
            forecast.no_trade_probability,
            _wire.optional(forecast, "realised_price"),
        )
        for forecast in message.forecasts
    )
    names = ("origin", "target", "horizon", *PERCENTILES, "no_trade_probability", "realised_price")
    return Table(names, rows, message)
