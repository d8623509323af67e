"""The joint movement of both sides' anchors.

Demand and supply swing together, and only their difference sets the price. So a two-sided market
is modelled as two blocks of anchors, excess demand and total quantity, and turned back at the end.
"""

from dataclasses import dataclass, replace

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction.calendar import Timeline
from moran_engine.models.anchored.effects import known_effects, with_imputed
from moran_engine.models.anchored.expectation import expect
from moran_engine.models.anchored.outlook import Outlook, crossing, to_blocks
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.regression import robust_ridge
from moran_engine.models.anchored.smoothing import recency, trailing_mean

_PRICE_MEMORY = 7.0
_SPREAD_MEMORY = 20.0
_REACH = 3.0  # of the weights around the usual price, in standard deviations of recent prices
_SIGNAL_MEMORY = 200.0
_SLOPE_MEMORY = 30.0
_PRICE_SHARE = 0.4  # the prior for the price signal's coefficient
_PRICE_PRIOR_DAYS = 200.0


@dataclass(frozen=True, eq=False, kw_only=True)
class AnchorSeries:
    """A history read at the anchors."""

    anchors: Floats  # (anchors,) rising prices
    quantities: Floats  # (days, sides, anchors), demand first
    prices: Floats | None  # (days,) clearing prices; None if the market does not clear
    timeline: Timeline  # (days + 1,) the last is the target
    covariates: Floats  # (days + 1, names); the last row is the target's. NaN is not known


def outlook(series: AnchorSeries) -> Outlook:
    values, near = to_blocks(series.quantities.shape[1]) @ series.quantities, _nearness(series)
    steps = series.timeline.steps
    pairs = Pairs.of(steps[:-1], int(steps[-1] - steps[-2]))
    if np.isnan(series.covariates).any():
        filled = with_imputed(*_columns(values, near), series.timeline, series.covariates)
        series = replace(series, covariates=filled)
    series, extrapolated = _within_past(values, near, series)
    expected = _expected(values, near, series, pairs)
    if series.prices is not None:
        excess = values[pairs.targets, 0]
        expected[:, 0] += _price_signal(expected[:, 0], excess, near, series, pairs)[:, None]
    expected[-1] += extrapolated
    return Outlook(
        anchors=series.anchors,
        expected=expected,
        errors=values[pairs.targets] - expected[:-1],
        extrapolated=extrapolated,
        near=near,
        pairs=pairs,
        timeline=series.timeline,
    )


def _expected(values: Floats, near: Floats, series: AnchorSeries, pairs: Pairs) -> Floats:
    """(pairs + 1, blocks, anchors): the known effects, plus a forecast of the rest."""
    effects = _effects(values, near, series)
    rest = expect(values - effects[:-1], near, series.timeline, pairs)
    return np.asarray(rest + effects[np.append(pairs.targets, len(values))])


def _effects(values: Floats, near: Floats, series: AnchorSeries) -> Floats:
    flat = known_effects(*_columns(values, near), series.timeline, series.covariates)
    return flat.reshape(-1, *values.shape[1:])


def _columns(values: Floats, near: Floats) -> tuple[Floats, Floats]:
    """(days, columns) values, and the importance of each column."""
    return values.reshape(len(values), -1), np.tile(near[-1], values.shape[1])


def _within_past(values: Floats, near: Floats, series: AnchorSeries) -> tuple[AnchorSeries, Floats]:
    """The target's covariates within their past range; the (blocks, anchors) effect of the rest.

    The price signal must not see that effect, since it would pull any new price back to past ones.
    """
    past = series.covariates[:-1]
    seen = series.covariates.clip(past.min(axis=0), past.max(axis=0))
    if np.array_equal(seen, series.covariates):
        return series, np.zeros(values.shape[1:])
    within = replace(series, covariates=seen)
    return within, _effects(values, near, series)[-1] - _effects(values, near, within)[-1]


def _nearness(series: AnchorSeries) -> Floats:
    """(days, anchors) weights, summing to 1, that centre on each day's usual price."""
    days, _, anchors = series.quantities.shape
    if series.prices is None:
        return np.full((days, anchors), 1 / anchors)
    prices, steps = series.prices[:, None], series.timeline.steps[:-1]
    usual = trailing_mean(prices, steps, _PRICE_MEMORY)
    spread = np.sqrt(trailing_mean((prices - usual) ** 2, steps, _SPREAD_MEMORY))
    reach = _REACH * np.maximum(spread, max(0.05 * spread.mean(), 1e-9 * np.ptp(series.anchors)))
    bell = 1 / (1 + ((series.anchors - usual) / reach) ** 2)
    near = bell * bell * bell * np.minimum(np.gradient(series.anchors), reach)
    return np.asarray(near / near.sum(axis=1, keepdims=True))


def _price_signal(
    expected: Floats, realised: Floats, near: Floats, series: AnchorSeries, pairs: Pairs
) -> Floats:
    """(pairs + 1,) what past clearing prices add to the level of expected excess demand.

    Prices have a memory of their own, such as the cost of fuel. Where it points above the price at
    which the expected curves cross, excess demand has tended to come out higher than expected. How
    much is learnt like any other coefficient; the price is still the crossing of the drawn curves.
    """
    assert series.prices is not None
    unit = np.median(np.abs(series.prices)) or np.abs(series.prices).mean() or 1.0
    # On this scale, spikes leave little trace.
    asinh_prices = np.arcsinh(series.prices / unit)[:, None, None]
    memory = _expected(asinh_prices, np.ones((len(asinh_prices), 1)), series, pairs)[:, 0, 0]
    crossed = np.arcsinh(crossing(expected, series.anchors) / unit)
    error = np.einsum("pa,pa->p", realised - expected[:-1], near[pairs.origins[:-1]])
    misses = np.abs(np.column_stack((error, asinh_prices[pairs.targets, 0, 0] - crossed[:-1])))
    weights = recency(len(error), _SIGNAL_MEMORY)
    usual = weights @ misses / weights.sum()
    if not usual.all():
        return np.zeros(len(expected))
    local = trailing_mean(misses, pairs.targets, _SLOPE_MEMORY) + 0.2 * usual
    slope = (local[:, 0] / local[:, 1])[pairs.latest_known]  # quantity for each unit of price
    gap = slope * (memory.clip(asinh_prices.min(), asinh_prices.max()) - crossed)
    share = robust_ridge(
        gap[:-1, None], error, weights, np.array([_PRICE_SHARE]), np.array([_PRICE_PRIOR_DAYS])
    )
    return np.asarray(gap * share.clip(0, 1))
