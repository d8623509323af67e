"""One forecast, and its rivals', set against what happened."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask, quantiles
from moran_engine.auction import Bid, Curve, Day, Side
from moran_engine.auction.curves import rising
from moran_engine.evaluation.past import LAST_CURVE, LAST_WEEK, RECENT, Past
from moran_engine.evaluation.rivals.series import PriceSeries
from moran_engine.evaluation.rivals.walks import laplace_walk, paper_ar
from moran_engine.evaluation.rivals.weekday_ar import weekday_ar
from moran_engine.evaluation.scoring import PERCENTILES, crps_of_each
from moran_engine.forecast import Forecast
from moran_engine.forecast.bands import pointwise, widened
from moran_engine.forecast.crossing import cross

MODEL = "model"
PAPER_AR, WEEKDAY_AR = "paper-ar", "weekday-ar"
LAPLACE_WALK, DAY_RIDGE = "laplace-walk", "day-ridge"
MARKET_FORECASTERS = (MODEL, LAST_CURVE, LAST_WEEK, PAPER_AR, WEEKDAY_AR, LAPLACE_WALK)
FORECASTERS = (*MARKET_FORECASTERS, DAY_RIDGE)
INTERVALS = (0.5, 0.8, 0.9, 0.95)

_BOUNDED = (WEEKDAY_AR, LAPLACE_WALK, DAY_RIDGE)
_CURVE_PRICES = 50
_SLACK = 1e-9
_QUANTILES = np.append(PERCENTILES, [((1 - level) / 2, (1 + level) / 2) for level in INTERVALS])
_BANDS = ("pointwise", "simultaneous")

MEASURES = (
    *("absolute", "square", "crps", "curve", "variogram"),
    *(f"{kind} {what}" for kind in (*INTERVALS, *_BANDS) for what in ("hit", "width")),
)
_PRICE_MEASURES = (
    *("absolute", "square", "crps"),
    *(f"{level} {what}" for what in ("hit", "width") for level in INTERVALS),
)
_PRICE_COLUMNS = np.array([MEASURES.index(name) for name in _PRICE_MEASURES])

Measures = dict[str, float]


@dataclass(frozen=True, eq=False)
class Trial:
    measures: Floats  # (FORECASTERS, MEASURES) losses, hits and widths; NaN where there is none
    prices: Floats  # (draws,) the model's; NaN without a trade. Empty for one side alone
    realised_price: float | None = None

    @property
    def percentiles(self) -> tuple[float, ...]:
        traded = self.prices[~np.isnan(self.prices)]
        return tuple(quantiles(traded, PERCENTILES).tolist()) if len(traded) else ()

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
    table = measure_table(others)
    if truth is not None and not np.isnan(drawn[MODEL]).all():
        rows = np.array([FORECASTERS.index(name) for name in drawn])
        traded = [values[~np.isnan(values)] for values in drawn.values()]
        table[rows[:, None], _PRICE_COLUMNS] = _price_measures(traded, truth)
    return Trial(table, drawn[MODEL], truth)


def measure_table(measures: Mapping[str, Measures]) -> Floats:
    table = np.full((len(FORECASTERS), len(MEASURES)), np.nan)
    for name, own in measures.items():
        for measure, value in own.items():
            table[FORECASTERS.index(name), MEASURES.index(measure)] = value
    return table


def rival_prices(
    past: Past,
    series: PriceSeries,
    target: date,
    draws: int,
    rng: np.random.Generator,
    shock_days: Ints | None = None,
) -> dict[str, Floats]:
    """The draws of each rival that reads one market. `shock_days` are as in `weekday_ar`."""
    drawn = {
        name: series.prices[-1:] if np.isnan(past.prices[place]) else past.prices[[place]]
        for name, place in past.naive_days(target).items()
    }
    drawn[PAPER_AR] = paper_ar(series.prices, series.steps, series.horizon, draws, rng)
    drawn[WEEKDAY_AR] = weekday_ar(series, draws, rng, shock_days)
    drawn[LAPLACE_WALK] = laplace_walk(series)
    return drawn


def within_range(drawn: Mapping[str, Floats], forecast: Forecast) -> dict[str, Floats]:
    """Each rival's prices. Some are kept between the floor and the cap that the model knows."""
    floor, cap = forecast.prices[0], forecast.prices[-1]
    return {name: one.clip(floor, cap) if name in _BOUNDED else one for name, one in drawn.items()}


def _price_measures(drawn: Sequence[Floats], truth: float) -> Floats:
    """(forecasters, _PRICE_MEASURES) of each one's draws. A single draw gives no intervals."""
    table = np.array([quantiles(one, _QUANTILES) for one in drawn])
    percentiles, ends = table[:, : len(PERCENTILES)], table[:, len(PERCENTILES) :]
    lower, upper = ends[:, ::2], ends[:, 1::2]
    means = np.array([one.sum() / len(one) for one in drawn])
    losses = abs(percentiles[:, 49] - truth), (means - truth) ** 2, crps_of_each(percentiles, truth)
    intervals = np.hstack((_inside(np.array(truth), lower, upper), upper - lower))
    intervals[[len(one) == 1 for one in drawn]] = np.nan
    return np.column_stack((*losses, intervals))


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
    low, high = quantiles(prices, [0.05, 0.95])
    grid = np.linspace(low, high, _CURVE_PRICES)
    naive = past.naive_days(realised.date)
    curves = {name: [days[place].curve(side) for side in sides] for name, place in naive.items()}
    curves[MODEL] = medians
    truth = np.array([realised.curve(side).quantity_at(grid) for side in sides])
    expected = np.array([[curve.quantity_at(grid) for curve in pair] for pair in curves.values()])
    return dict(zip(curves, np.abs(expected - truth).mean(axis=(1, 2)).tolist(), strict=True))


def _band_measures(forecast: Forecast, realised: Day, level: float) -> tuple[Measures, list[Curve]]:
    """Hits and widths at the forecast's own price levels, averaged over the sides; and each side's
    median curve."""
    bands, truths, medians = [], [], []
    for side, rows in forecast.quantities.items():
        bounds = pointwise(rows, level)
        bands.append((bounds, widened(rows, side, level, *bounds)))
        truths.append(realised.curve(side).quantity_at(forecast.prices))
        medians.append(_curve_through(side, forecast.prices, bounds[1]))
    lower, _, upper = np.transpose(bands, (2, 1, 0, 3))  # each (_BANDS, sides, levels)
    inside, widths = _inside(np.array(truths), lower, upper), (upper - lower).mean(axis=(1, 2))
    measures = {
        "pointwise hit": inside[0].mean(),
        "pointwise width": widths[0],
        "simultaneous hit": inside[1].all(axis=1).mean(),
        "simultaneous width": widths[1],
    }
    return measures, medians


def _curve_through(side: Side, prices: Floats, cumulative: Floats) -> Curve:
    """As `Curve.from_points`, for points that are known to be sound and in order."""
    steps = rising(cumulative, side).copy()
    steps[1:] -= rising(cumulative, side)[:-1]
    steps = rising(steps, side)
    return Curve(side, prices[steps > 0], steps[steps > 0])


def _inside(truth: Floats, lower: Floats, upper: Floats) -> Mask:
    slack = _SLACK * np.abs(truth)
    return (lower - slack <= truth) & (truth <= upper + slack)
