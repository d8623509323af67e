"""One forecast, and its rivals', set against what happened."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import Bid, Curve, Day, Side
from moran_engine.auction.curves import rising
from moran_engine.evaluation.past import LAST_CURVE, LAST_WEEK, RECENT, Past
from moran_engine.evaluation.rivals.series import PriceSeries
from moran_engine.evaluation.rivals.walks import laplace_walk, paper_ar
from moran_engine.evaluation.rivals.weekday_ar import weekday_ar
from moran_engine.evaluation.scoring import PERCENTILES, crps
from moran_engine.forecast import Forecast
from moran_engine.forecast.bands import pointwise, widened
from moran_engine.forecast.crossing import cross

MODEL = "model"
PAPER_AR, WEEKDAY_AR = "paper-ar", "weekday-ar"
LAPLACE_WALK, DAY_RIDGE = "laplace-walk", "day-ridge"
MARKET_FORECASTERS = (MODEL, LAST_CURVE, LAST_WEEK, PAPER_AR, WEEKDAY_AR, LAPLACE_WALK)
FORECASTERS = (*MARKET_FORECASTERS, DAY_RIDGE)
INTERVALS = (0.5, 0.8, 0.9, 0.95)

_CURVE_PRICES = 50
_SLACK = 1e-9
_QUANTILES = np.append(PERCENTILES, [((1 - level) / 2, (1 + level) / 2) for level in INTERVALS])
_BANDS = ("pointwise", "simultaneous")

MEASURES = (
    *("absolute", "square", "crps", "curve", "variogram"),
    *(f"{kind} {what}" for kind in (*INTERVALS, *_BANDS) for what in ("hit", "width")),
)

Measures = dict[str, float]


@dataclass(frozen=True, eq=False)
class Trial:
    measures: Floats  # (FORECASTERS, MEASURES) losses, hits and widths; NaN where there is none
    prices: Floats  # (draws,) the model's; NaN without a trade. Empty for one side alone
    realised_price: float | None = None

    @property
    def percentiles(self) -> tuple[float, ...]:
        traded = self.prices[~np.isnan(self.prices)]
        return tuple(np.quantile(traded, PERCENTILES).tolist()) if len(traded) else ()

    @property
    def no_trade_probability(self) -> float:
        return 1 - int(np.count_nonzero(~np.isnan(self.prices))) / max(len(self.prices), 1)


def score_forecast(
    forecast: Forecast,
    past: Past,
    rival_draws: Mapping[str, Floats],
    outcome: tuple[Day, float | None],
    bids: Sequence[Bid],
    band_level: float,
) -> Trial:
    realised, price = outcome
    measures: dict[str, Measures] = {name: {} for name in FORECASTERS}
    measures[MODEL], medians = _band_measures(forecast, realised, band_level)
    for name, error in _curve_errors(medians, past, realised).items():
        measures[name]["curve"] = error
    if len(forecast.quantities) < len(Side):
        return Trial(measure_table(measures), np.empty(0))
    drawn = {**rival_draws, MODEL: cross(forecast, bids).prices}
    return score_prices(drawn, price, measures)


def score_prices(
    drawn: Mapping[str, Floats], truth: float | None, others: Mapping[str, Measures]
) -> Trial:
    """Score each forecaster's draws of one price, and add the measures that it has already."""
    measures = dict(others)
    if truth is not None and not np.isnan(drawn[MODEL]).all():
        for name, values in drawn.items():
            scored = _price_measures(values[~np.isnan(values)], truth)
            measures[name] = measures.get(name, {}) | scored
    return Trial(measure_table(measures), drawn[MODEL], truth)


def measure_table(measures: Mapping[str, Measures]) -> Floats:
    rows = (measures.get(name, {}) for name in FORECASTERS)
    return np.array([[row.get(measure, np.nan) for measure in MEASURES] for row in rows])


def rival_prices(
    forecast: Forecast,
    past: Past,
    series: PriceSeries,
    rng: np.random.Generator,
    shock_days: Ints | None = None,
) -> dict[str, Floats]:
    """The draws of each rival that reads one market. `shock_days` are as in `weekday_ar`."""
    drawn = {
        name: np.nan_to_num(past.prices[[place]], nan=series.prices[-1])
        for name, place in past.naive_days(forecast.target).items()
    }
    drawn[PAPER_AR] = paper_ar(series.prices, series.steps, series.horizon, forecast.draws, rng)
    drawn[WEEKDAY_AR] = within_range(weekday_ar(series, forecast.draws, rng, shock_days), forecast)
    drawn[LAPLACE_WALK] = within_range(laplace_walk(series), forecast)
    return drawn


def within_range(prices: Floats, forecast: Forecast) -> Floats:
    """A rival's prices, kept between the floor and the cap that the model knows."""
    return prices.clip(forecast.prices[0], forecast.prices[-1])


def _price_measures(drawn: Floats, truth: float) -> Measures:
    if len(drawn) > 1:
        percentiles, ends = np.split(np.quantile(drawn, _QUANTILES), [len(PERCENTILES)])
    else:
        percentiles, ends = drawn.repeat(len(PERCENTILES)), np.empty(0)
    measures = {
        "absolute": abs(percentiles[49] - truth),
        "square": (drawn.mean() - truth) ** 2,
        "crps": crps(percentiles, truth),
    }
    for level, (lower, upper) in zip(INTERVALS, ends.reshape(-1, 2), strict=False):
        measures[f"{level} hit"] = float(_inside(np.array(truth), lower, upper))
        measures[f"{level} width"] = upper - lower
    return measures


def _curve_errors(medians: list[Curve], past: Past, realised: Day) -> Measures:
    """Mean absolute quantity errors, on an even grid over the middle 90% of recent prices.

    Where nothing has cleared, as in a one-sided market, recent bid prices stand in.
    """
    sides, days = [curve.side for curve in medians], past.history.days
    prices = past.prices[~np.isnan(past.prices)][-RECENT:]
    if not len(prices):
        bids = [day.curve(side).prices for day in days[-RECENT:] for side in sides]
        prices = np.concatenate(bids)
    if not len(prices):
        return {}
    low, high = np.quantile(prices, [0.05, 0.95])
    grid = np.linspace(low, high, _CURVE_PRICES)
    truth = np.array([realised.curve(side).quantity_at(grid) for side in sides])
    naive = past.naive_days(realised.date)
    curves = {name: [days[place].curve(side) for side in sides] for name, place in naive.items()}
    curves[MODEL] = medians
    return {
        name: float(np.abs([curve.quantity_at(grid) for curve in pair] - truth).mean())
        for name, pair in curves.items()
    }


def _band_measures(forecast: Forecast, realised: Day, level: float) -> tuple[Measures, list[Curve]]:
    """Hits and widths at the forecast's own price levels, averaged over the sides; and each side's
    median curve."""
    found: dict[str, list[float]] = defaultdict(list)
    medians = []
    for side in forecast.quantities:
        rows, truth = (
            rising(forecast.side(side), side),
            realised.curve(side).quantity_at(forecast.prices),
        )
        bounds = pointwise(rows, level)
        medians.append(Curve.from_points(side, forecast.prices, rising(bounds[1], side)))
        for kind, (low, _, high) in zip(
            _BANDS, (bounds, widened(rows, level, *bounds)), strict=True
        ):
            lower, upper = rising(low, side), rising(high, side)
            inside = _inside(truth, lower, upper)
            found[f"{kind} hit"].append(
                float(inside.mean() if kind == "pointwise" else inside.all())
            )
            found[f"{kind} width"].append((upper - lower).mean())
    return {name: float(np.mean(values)) for name, values in found.items()}, medians


def _inside(truth: Floats, lower: Floats, upper: Floats) -> Mask:
    slack = _SLACK * np.abs(truth)
    return (lower - slack <= truth) & (truth <= upper + slack)
