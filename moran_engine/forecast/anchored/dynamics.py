"""The joint movement of both sides' anchors.

Demand and supply swing together, and only their difference sets the price. So a two-sided market
is modelled as two blocks of anchors, excess demand and total quantity, and turned back at the end.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.forecast.anchored.effects import known_effects
from moran_engine.forecast.anchored.expectation import expect
from moran_engine.forecast.anchored.pairs import Pairs
from moran_engine.forecast.anchored.regression import robust_ridge
from moran_engine.forecast.anchored.smoothing import recency, trailing_mean
from moran_engine.forecast.anchored.surprises import draw_surprises

_TO_BLOCKS = np.array([[1.0, -1.0], [1.0, 1.0]])
_PRICE_MEMORY = 7.0
_SPREAD_MEMORY = 20.0
_REACH = 3.0  # of the weights around the usual price, in standard deviations of recent prices
_SIGNAL_MEMORY = 200.0
_SLOPE_MEMORY = 30.0
_PRICE_SHARE = 0.4  # the prior for the price signal's coefficient
_PRICE_PRIOR_DAYS = 200.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """A history read at the anchors."""

    anchors: Floats  # (anchors,) rising prices
    quantities: Floats  # (days, sides, anchors), demand first
    prices: Floats | None  # (days,) clearing prices; None if the market does not clear
    steps: Ints  # (days + 1,) trading-day numbers; the last is the target's
    week: int  # trading days in one
    covariates: Floats  # (days + 1, names); the last row is the target's


def draw_anchors(record: Record, draws: int, rng: np.random.Generator) -> Floats:
    """(draws, sides, anchors) quantities on the target day, not yet made monotone."""
    sides = record.quantities.shape[1]
    to_blocks = _TO_BLOCKS if sides == 2 else np.eye(1)
    series, near = to_blocks @ record.quantities, _nearness(record)
    pairs = Pairs.of(record.steps[:-1], int(record.steps[-1] - record.steps[-2]))
    expected = _expected(series, near, record, pairs)
    if record.prices is not None:
        excess = series[pairs.targets, 0]
        expected[:, 0] += _price_signal(expected[:, 0], excess, near, record, pairs)[:, None]
    errors = series[pairs.targets] - expected[:-1]
    alike = (record.steps[pairs.targets] - record.steps[-1]) % record.week == 0
    drawn = expected[-1] + draw_surprises(errors, near, pairs, alike, draws, rng)
    return np.asarray(to_blocks.T / sides @ drawn)


def _expected(series: Floats, near: Floats, record: Record, pairs: Pairs) -> Floats:
    """(pairs + 1, blocks, anchors): the known effects, plus a forecast of the rest."""
    days, blocks, _ = series.shape
    effects = known_effects(
        series.reshape(days, -1),
        np.tile(near[-1], blocks),
        record.steps,
        record.week,
        record.covariates,
    ).reshape(days + 1, *series.shape[1:])
    rest = expect(series - effects[:-1], near, record.steps[:-1], record.week, pairs)
    return rest + effects[np.append(pairs.targets, days)]


def _nearness(record: Record) -> Floats:
    """(days, anchors) weights, summing to 1, that centre on each day's usual price."""
    days, _, anchors = record.quantities.shape
    if record.prices is None:
        return np.full((days, anchors), 1 / anchors)
    prices, steps = record.prices[:, None], record.steps[:-1]
    usual = trailing_mean(prices, steps, _PRICE_MEMORY)
    spread = np.sqrt(trailing_mean((prices - usual) ** 2, steps, _SPREAD_MEMORY))
    reach = _REACH * np.maximum(spread, max(0.05 * spread.mean(), 1e-9 * np.ptp(record.anchors)))
    bell = 1 / (1 + ((record.anchors - usual) / reach) ** 2)
    near = bell * bell * bell * np.minimum(np.gradient(record.anchors), reach)
    return np.asarray(near / near.sum(axis=1, keepdims=True))


def _price_signal(
    expected: Floats, realised: Floats, near: Floats, record: Record, pairs: Pairs
) -> Floats:
    """(pairs + 1,) what past clearing prices add to the level of expected excess demand.

    Prices have a memory of their own, such as the cost of fuel. Where it points above the price at
    which the expected curves cross, excess demand has tended to come out higher than expected. How
    much is learnt like any other coefficient; the price is still the crossing of the drawn curves.
    """
    assert record.prices is not None
    unit = np.median(np.abs(record.prices)) or np.abs(record.prices).mean() or 1.0
    calm = np.arcsinh(record.prices / unit)[:, None, None]  # so that spikes leave little trace
    memory = _expected(calm, np.ones((len(calm), 1)), record, pairs)[:, 0, 0]
    crossing = np.arcsinh(_crossing(expected, record.anchors) / unit)
    error = np.einsum("pa,pa->p", realised - expected[:-1], near[pairs.origins[:-1]])
    misses = np.abs(np.column_stack((error, calm[pairs.targets, 0, 0] - crossing[:-1])))
    weights = recency(len(error), _SIGNAL_MEMORY)
    usual = weights @ misses / weights.sum()
    if not usual.all():
        return np.zeros(len(expected))
    local = trailing_mean(misses, pairs.targets, _SLOPE_MEMORY) + 0.2 * usual
    slope = (local[:, 0] / local[:, 1])[pairs.latest_known]  # quantity for each unit of price
    gap = slope * (memory.clip(calm.min(), calm.max()) - crossing)
    share = robust_ridge(
        gap[:-1, None], error, weights, np.array([_PRICE_SHARE]), np.array([_PRICE_PRIOR_DAYS])
    )
    return np.asarray(gap * share.clip(0, 1))


def _crossing(excess: Floats, anchors: Floats) -> Floats:
    """(rows,) the price at which each row of excess demand, joined by lines, falls through zero."""
    after = (excess > 0).sum(axis=1).clip(1, len(anchors) - 1)
    rows = np.arange(len(excess))
    high, low = excess[rows, after - 1], excess[rows, after]
    share = np.divide(high, high - low, out=np.zeros(len(rows)), where=high > low).clip(0, 1)
    return np.asarray(anchors[after - 1] + share * (anchors[after] - anchors[after - 1]))
