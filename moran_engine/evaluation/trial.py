"""One forecast, and its rivals', set against what happened."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.auction import Bid, Day, History, Side, clear
from moran_engine.evaluation import rivals
from moran_engine.evaluation.scoring import PERCENTILES, crps
from moran_engine.forecast import Forecast, band, median_curve
from moran_engine.forecast.crossing import cross

MODEL, LAST_CURVE, LAST_WEEK = "model", "last-curve", "last-week"
PAPER_AR, WEEKDAY_AR = "paper-ar", "weekday-ar"
FORECASTERS = (MODEL, LAST_CURVE, LAST_WEEK, PAPER_AR, WEEKDAY_AR)
INTERVALS = (0.5, 0.8, 0.9, 0.95)

_RECENT = 90  # days whose prices say where the market clears
_CURVE_PRICES = 50
_SLACK = 1e-9

Measures = dict[str, float]


@dataclass(frozen=True)
class Trial:
    """Each forecaster's losses, hits and widths. What cannot be measured is left out."""

    measures: Mapping[str, Measures]
    percentiles: tuple[float, ...] = ()  # of the model's price
    no_trade_probability: float = 1.0
    realised_price: float | None = None


def price_of(day: Day, bids: Sequence[Bid]) -> float | None:
    """The day's clearing price had `bids` been in the auction."""
    return clear(*(day.curve(side).with_bids(bids) for side in Side)).price


def score_forecast(
    forecast: Forecast,
    past: History,
    past_prices: Floats,
    realised: Day,
    bids: Sequence[Bid],
    band_level: float,
    rng: np.random.Generator,
) -> Trial:
    """Score one forecast. `past_prices` has one for each of `past.days`, NaN without a trade."""
    naive = {LAST_CURVE: past.days[-1], LAST_WEEK: rivals.same_weekday(past, realised.date)}
    measures: dict[str, Measures] = {name: {} for name in FORECASTERS}
    measures[MODEL] = _band_measures(forecast, realised, band_level)
    for name, error in _curve_errors(forecast, past, past_prices, naive, realised).items():
        measures[name]["curve"] = error
    if len(forecast.quantities) < len(Side):
        return Trial(measures)

    outcome, truth = cross(forecast, bids), price_of(realised, bids)
    prices = outcome.prices[~np.isnan(outcome.prices)]
    if truth is not None and len(prices):
        drawn = _rival_prices(forecast, past, past_prices, naive, rng) | {MODEL: prices}
        for name, values in drawn.items():
            measures[name] |= _price_measures(values, truth)
    percentiles = np.quantile(prices, PERCENTILES).tolist() if len(prices) else []
    return Trial(measures, tuple(percentiles), outcome.no_trade_probability, truth)


def _rival_prices(
    forecast: Forecast,
    past: History,
    past_prices: Floats,
    naive: Mapping[str, Day],
    rng: np.random.Generator,
) -> dict[str, Floats]:
    traded = ~np.isnan(past_prices)
    prices = past_prices[traded]
    if len(prices) < 3:
        return {}
    drawn = {}
    for name, day in naive.items():
        price = past_prices[past.days.index(day)]
        drawn[name] = np.array([prices[-1] if np.isnan(price) else price])
    steps = past.steps[traded]
    ahead = past.calendar.number(forecast.target) - int(steps[-1])
    drawn[PAPER_AR] = rivals.paper_ar(prices, steps, ahead, forecast.draws, rng)
    drawn[WEEKDAY_AR] = rivals.weekday_ar(prices, steps, past.calendar, ahead, forecast.draws, rng)
    drawn[WEEKDAY_AR] = drawn[WEEKDAY_AR].clip(*forecast.prices[[0, -1]])
    return drawn


def _price_measures(drawn: Floats, truth: float) -> Measures:
    percentiles = np.quantile(drawn, PERCENTILES)
    measures = {
        "absolute": abs(percentiles[49] - truth),
        "square": (drawn.mean() - truth) ** 2,
        "crps": crps(percentiles, truth),
    }
    for level in INTERVALS if len(drawn) > 1 else ():
        lower, upper = np.quantile(drawn, [(1 - level) / 2, (1 + level) / 2])
        measures[f"{level} hit"] = float(_inside(np.array(truth), lower, upper))
        measures[f"{level} width"] = upper - lower
    return measures


def _curve_errors(
    forecast: Forecast, past: History, past_prices: Floats, naive: Mapping[str, Day], realised: Day
) -> Measures:
    """Mean absolute quantity errors, on an even grid over the middle 90% of recent prices.

    Where nothing has cleared, as in a one-sided market, recent bid prices stand in.
    """
    sides = tuple(forecast.quantities)
    prices = past_prices[~np.isnan(past_prices)][-_RECENT:]
    if not len(prices):
        bids = [day.curve(side).prices for day in past.days[-_RECENT:] for side in sides]
        prices = np.concatenate(bids)
    if not len(prices):
        return {}
    low, high = np.quantile(prices, [0.05, 0.95])
    grid = np.linspace(low, high, _CURVE_PRICES)
    truth = np.array([realised.curve(side).quantity_at(grid) for side in sides])
    curves = {name: [day.curve(side) for side in sides] for name, day in naive.items()}
    curves[MODEL] = [median_curve(forecast, side) for side in sides]
    return {
        name: float(np.abs([curve.quantity_at(grid) for curve in pair] - truth).mean())
        for name, pair in curves.items()
    }


def _band_measures(forecast: Forecast, realised: Day, level: float) -> Measures:
    """Hits and widths at the forecast's own price levels, averaged over the sides."""
    measures = {}
    for kind, whole in (("pointwise", False), ("simultaneous", True)):
        hits, widths = [], []
        for side in forecast.quantities:
            bounds = band(forecast, side, level, simultaneous=whole)
            truth = realised.curve(side).quantity_at(bounds.prices)
            inside = _inside(truth, bounds.lower, bounds.upper)
            hits.append(float(inside.all() if whole else inside.mean()))
            widths.append((bounds.upper - bounds.lower).mean())
        measures[f"{kind} hit"] = float(np.mean(hits))
        measures[f"{kind} width"] = float(np.mean(widths))
    return measures


def _inside(truth: Floats, lower: Floats, upper: Floats) -> Mask:
    slack = _SLACK * np.abs(truth)
    return (lower - slack <= truth) & (truth <= upper + slack)
