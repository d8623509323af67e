"""The marks that slips leave on a curve's measures.

No sign reads the clearing price: a real spike comes from curves that look much as usual. The
bounds lie beyond what real auctions do on their oddest days, such as New Year's Day.
"""

from typing import NamedTuple, Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.cleaning.measures import (
    HIGHEST,
    LARGEST_PRICE,
    LARGEST_STEPS,
    LOWEST,
    MEAN_PRICE,
    STEPS,
    TOTAL,
    TYPICAL_PRICE,
    WINDOW,
    Measures,
)
from moran_engine.compiling import inlined, kernel

PRICE_SIZES = [TYPICAL_PRICE, LARGEST_PRICE]

_BEYOND_DOUBT = 30.0  # a factor that no run of days makes usual
_FEWEST_STEPS_TO_REPEAT = 4  # simpler curves come again by chance
_FIRST_RANK, _END_OF_RANKS = LARGEST_STEPS.start, LARGEST_STEPS.stop
_EPSILON = float(np.finfo(float).eps)

# `Measures` as compiled code reads them: own, low, usual and high, each (days, sides, columns).
_Tables = tuple[Floats, Floats, Floats, Floats]


class _Figure(NamedTuple):
    """One measure of one curve, and its range on the days around it."""

    own: float
    low: float
    usual: float
    high: float


class _Curve(NamedTuple):
    total: _Figure
    steps: _Figure
    lowest: _Figure
    highest: _Figure
    typical_price: _Figure
    largest_price: _Figure


class Signs(NamedTuple):
    """Each is (days, sides)."""

    swapped_sides: Mask
    price_scale: Mask
    cut_short: Mask
    odd_size: Mask  # of all quantities, or of one bid
    large_bid: Mask  # one that stands out, though it may be real

    @classmethod
    def of(cls, m: Measures) -> Self:
        return cls(*find_signs(m.own, m.low, m.usual, m.high))


@kernel("b1[:, :, ::1](f8[:, :, ::1], f8[:, :, ::1], f8[:, :, ::1], f8[:, :, ::1])")
def find_signs(own: Floats, low: Floats, usual: Floats, high: Floats) -> Mask:
    m, (days, sides, _) = (own, low, usual, high), own.shape
    marks = np.empty((5, days, sides), np.bool_)
    for day in range(days):
        first, last = _curve(m, day, 0), _curve(m, day, sides - 1)  # the same, with one side
        swapped, all_prices = _swapped_sides(m, day), _all_prices_scaled(first, last)
        all_quantities = sides == 2 and _all_quantities_scaled(first, last)
        for side in range(sides):
            curve = last if side else first
            scaled = all_quantities or _direction(curve.total, 4.0, 3.0) != 0
            marks[0, day, side] = swapped
            marks[1, day, side] = (all_prices or _prices_far_off(curve)) and curve.steps.own > 0
            marks[2, day, side] = _cut_short(curve)
            marks[3, day, side], marks[4, day, side] = scaled, False
            for rank in range(_FIRST_RANK, _END_OF_RANKS):
                step = _figure(m, day, side, rank)
                marks[3, day, side] |= _large_bid(step, curve.total, 4.0, 0.2)
                marks[4, day, side] |= _large_bid(step, curve.total, 1.5, 0.06)
    return marks


def far_price(m: Measures) -> Floats:
    """(days,) the size beyond which a price is mistyped: sooner, where bids stand at a cap."""
    low, high = (part.T[LARGEST_PRICE].copy().max(axis=0) for part in (m.low, m.high))
    return np.asarray(np.where(high > 0, high * np.where(low == high, 3, 100), np.inf))


def repeated_from(m: Measures) -> Ints:
    """(days,) the recent day that each is a copy of, in a market that has no habit of it; or -1."""
    days, rising = np.arange(len(m.own)), np.sort(m.own[:, 0, TOTAL] + m.own[:, -1, MEAN_PRICE])
    if (rising[1:] != rising[:-1]).all():  # as in most markets
        return np.full(len(days), -1)
    figures = m.own[..., [TOTAL, STEPS, MEAN_PRICE]].reshape(len(days), -1)
    order = np.lexsort(figures.T)
    equal = (figures[order[1:]] == figures[order[:-1]]).all(axis=1)
    source = np.full(len(days), -1)
    source[order[1:][equal]] = order[:-1][equal]
    copies = (source >= 0) & (days - source <= WINDOW)

    def in_recent_days(marks: Mask) -> Ints:
        before = np.append(0, marks.cumsum())
        return np.asarray(before[days] - before[(days - 2 * WINDOW).clip(0)])

    runs = in_recent_days(copies & ~np.roll(copies, 1)) - np.roll(copies, 1)
    rare = (runs <= 1) & (in_recent_days(~copies) >= WINDOW // 2)
    changing = (m.high != m.low).any(axis=-1)
    detailed = (m.own[..., STEPS] * changing).sum(axis=1) >= _FEWEST_STEPS_TO_REPEAT
    return np.where(copies & rare & detailed, source, -1)


@inlined
def _all_quantities_scaled(one: _Curve, other: _Curve) -> bool:
    """Both sides are off alike by 1.8, as MW for half an hour's MWh."""
    return _direction(one.total, 1.8, 1.4) * _direction(other.total, 1.8, 1.4) == 1


@inlined
def _all_prices_scaled(one: _Curve, other: _Curve) -> bool:
    """Even the dearest bid has moved with the rest, which no repricing does."""
    dearest = other if other.largest_price.usual > one.largest_price.usual else one
    way = _direction(dearest.largest_price, 3.0, 2.5)
    return way != 0 and (
        way == _direction(one.typical_price, 2.0, 1.0) == _direction(other.typical_price, 2.0, 1.0)
    )


@inlined
def _prices_far_off(curve: _Curve) -> bool:
    """So far that the other side need not have moved too."""
    way = _direction(curve.typical_price, _BEYOND_DOUBT, 1.0)
    return way != 0 and way == _direction(curve.largest_price, _BEYOND_DOUBT, 1.0)


@inlined
def _large_bid(step: _Figure, total: _Figure, factor: float, share: float) -> bool:
    """A step is `factor` times its rank's high, and adds `share` of the total."""
    least = share * total.usual
    stands_out = step.own > factor * step.high and step.own - step.high > least > 0
    return stands_out and total.own > total.usual + least / 2


@inlined
def _cut_short(curve: _Curve) -> bool:
    """An end of the price range is missing, with its steps or its quantity."""
    total, steps, lowest, highest, typical_price, _ = curve
    no_top = highest.own < min(0.6 * highest.low, highest.low)
    no_bottom = lowest.own > max((lowest.high + typical_price.low) / 2, lowest.high)
    fewer = steps.own < min(0.8 * steps.usual, steps.low)
    less = total.own < 0.75 * total.low
    thinned = steps.own < 0.55 * steps.low and total.own < total.low  # rows in no order
    return ((no_top or no_bottom) and (fewer or less)) or thinned


@inlined
def _swapped_sides(m: _Tables, day: int) -> bool:
    """Each curve is far more like the other side's usual ones than like its own."""
    _, sides, columns = m[0].shape
    straight = crossed = 0.0
    for side in range(sides):
        for column in range(columns):
            own, low, usual, high = _figure(m, day, side, column)
            spread = high - low + 0.05 * abs(usual) + _EPSILON
            straight += min(abs(own - usual) / spread, 5.0)
            crossed += min(abs(m[0][day, sides - 1 - side, column] - usual) / spread, 5.0)
    return bool(straight > sides * columns and crossed < straight / 3)


@inlined
def _direction(figure: _Figure, from_usual: float, beyond: float) -> int:
    """1 if a figure is that many times the usual one and the high one; -1 for the reverse."""
    own, low, usual, high = figure
    ratio = own / usual if usual > 0 else np.nan
    if ratio > from_usual and (own > beyond * high or ratio > _BEYOND_DOUBT):
        return 1
    if ratio < 1 / from_usual and (own * beyond < low or ratio < 1 / _BEYOND_DOUBT):
        return -1
    return 0


@inlined
def _curve(m: _Tables, day: int, side: int) -> _Curve:
    return _Curve(
        _figure(m, day, side, TOTAL),
        _figure(m, day, side, STEPS),
        _figure(m, day, side, LOWEST),
        _figure(m, day, side, HIGHEST),
        _figure(m, day, side, TYPICAL_PRICE),
        _figure(m, day, side, LARGEST_PRICE),
    )


@inlined
def _figure(m: _Tables, day: int, side: int, column: int) -> _Figure:
    at = day, side, column
    return _Figure(m[0][at], m[1][at], m[2][at], m[3][at])
