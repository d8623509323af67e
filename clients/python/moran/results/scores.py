"""What a backtest found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from moran._rpc import wire
from moran.display import html_tables
from moran.display.tables import Table, columns_of_records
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
class Variogram:
    """How well a forecaster knows the differences between a day's periods; lower is better."""

    score: float | None
    test: DieboldMariano | None


@dataclass(frozen=True)
class HorizonReport:
    """The scores at one horizon. Only a group has periods, mean, spread and variogram.

    Attributes:
        scores: By forecaster: "model", then its rivals. A group's are means over its periods.
        verdict: In words, how far the model lies from its best rival and its cover from the
            stated level, and whether chance could explain either.
        periods: The same report for each period, by label in the day's order.
        mean: By forecaster, the price scores of the day's mean.
        spread: Likewise, of the day's dearest sixth of periods less its cheapest.
        variogram: By forecaster, the variogram score of order 1/2.
        best_rival: The rival that the verdict is about, if any.
        best_rival_p_value: The verdict's, which allows for that rival being picked after the fact.
    """

    horizon: int
    target_count: int
    scores: Mapping[str, Scores]
    verdict: str
    periods: Mapping[str, "HorizonReport"] = field(default_factory=dict, repr=False)
    mean: Mapping[str, Scores] = field(default_factory=dict, repr=False)
    spread: Mapping[str, Scores] = field(default_factory=dict, repr=False)
    variogram: Mapping[str, Variogram] = field(default_factory=dict, repr=False)
    best_rival: str | None = None
    best_rival_p_value: float | None = None

    def _repr_html_(self) -> str:
        return html_tables.of_columns(columns_of_records(report_rows(self)), [self.verdict])


def read_report(message: backtest_pb2.HorizonReport) -> HorizonReport:
    def by_forecaster(parts: Iterable[backtest_pb2.Scores]) -> dict[str, Scores]:
        return {part.forecaster: _read_scores(part) for part in parts}

    return HorizonReport(
        message.horizon,
        message.target_count,
        by_forecaster(message.scores),
        message.verdict,
        periods={part.label: read_report(part.report) for part in message.periods},
        mean=by_forecaster(message.mean),
        spread=by_forecaster(message.spread),
        variogram={
            part.forecaster: Variogram(wire.optional(part, "score"), read_test(part, "test"))
            for part in message.variogram
        },
        best_rival=message.best_rival or None,
        best_rival_p_value=wire.optional(message, "best_rival_p_value"),
    )


def read_test(
    message: backtest_pb2.Scores | backtest_pb2.VariogramScore | backtest_pb2.StrategyProfit,
    name: str,
) -> DieboldMariano | None:
    part = wire.optional(message, name)
    return None if part is None else DieboldMariano(part.statistic, part.p_value)


def _read_scores(message: backtest_pb2.Scores) -> Scores:
    def band(name: str) -> Cover | None:
        part = wire.optional(message, name)
        return None if part is None else Cover(part.level, part.cover, part.width)

    return Scores(
        wire.optional(message, "price_mae"),
        wire.optional(message, "price_rmse"),
        wire.optional(message, "price_crps"),
        tuple(Cover(part.level, part.cover, part.width) for part in message.price_intervals),
        wire.optional(message, "curve_error"),
        band("pointwise_band"),
        band("simultaneous_band"),
        read_test(message, "mae_test"),
        read_test(message, "crps_test"),
        read_test(message, "curve_test"),
    )


def report_rows(report: HorizonReport) -> list[dict[str, Any]]:
    """A row for each forecaster; a group's have one for each `part` of the report too."""

    def keys(name: str, of: HorizonReport) -> dict[str, Any]:
        return {"horizon": report.horizon, "forecaster": name, "targets": of.target_count}

    def rows(scores: Mapping[str, Scores], of: HorizonReport, **last: Any) -> list[dict[str, Any]]:
        return [keys(name, of) | _score_columns(one) | last for name, one in scores.items()]

    if not report.periods:
        return rows(report.scores, report)
    found = rows(report.scores, report, part="all_periods", period=None)
    found += rows(report.mean, report, part="mean") + rows(report.spread, report, part="spread")
    found += [
        keys(name, report)
        | {
            "part": "variogram",
            "variogram": one.score,
            "variogram_statistic": one.test and one.test.statistic,
            "variogram_p_value": one.test and one.test.p_value,
        }
        for name, one in report.variogram.items()
    ]
    for label, own in report.periods.items():
        found += rows(own.scores, own, part="period", period=label)
    return found


def _score_columns(scores: Scores) -> dict[str, Any]:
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
            wire.day(forecast.origin),
            wire.day(forecast.target),
            forecast.horizon,
            *(forecast.percentiles or [None] * len(PERCENTILES)),
            forecast.no_trade_probability,
            wire.optional(forecast, "realised_price"),
        )
        for forecast in message.forecasts
    )
    names = ("origin", "target", "horizon", *PERCENTILES, "no_trade_probability", "realised_price")
    return Table(names, rows, message)
