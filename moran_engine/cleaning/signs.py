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

# One day's `Measures` for compiled code: own, low, usual and high, each (sides, columns).
_Day = tuple[Floats, Floats, Floats, Floats]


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
    days, sides, _ = own.shape
    marks = np.empty((5, days, sides), np.bool_)
    for day in range(days):
        m = own[day], low[day], usual[day], high[day]
        swapped = _swapped_sides(m)
        for side in range(sides):
            marks[0, day, side] = swapped
            marks[1, day, side] = _price_scale(m, side)
            marks[2, day, side] = _cut_short(m, side)
            marks[3, day, side] = _quantity_scale(m, side) or _large_bid(m, side, 4.0, 0.2)
            marks[4, day, side] = _large_bid(m, side, 1.5, 0.06)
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
def _quantity_scale(m: _Day, side: int) -> bool:
    """Both sides are off alike by 1.8, as MW for half an hour's MWh; or this one by 4."""
    together = 0
    for each in range(len(m[0])):
        together += _direction(m, each, TOTAL, 1.8, 1.4)
    return abs(together) == 2 or _direction(m, side, TOTAL, 4.0, 3.0) != 0


@inlined
def _price_scale(m: _Day, side: int) -> bool:
    """Even the dearest bid has moved with the rest, which no repricing does."""
    own, _, usual, _ = m
    dearest = int(usual[-1, LARGEST_PRICE] > usual[0, LARGEST_PRICE])
    outermost, together = _direction(m, dearest, LARGEST_PRICE, 3.0, 2.5), True
    for each in range(len(own)):
        together &= outermost * _direction(m, each, TYPICAL_PRICE, 2.0, 1.0) == 1
    alone = _direction(m, side, TYPICAL_PRICE, _BEYOND_DOUBT, 1.0)
    alone += _direction(m, side, LARGEST_PRICE, _BEYOND_DOUBT, 1.0)
    return bool((together or abs(alone) == 2) and own[side, STEPS] > 0)


@inlined
def _large_bid(m: _Day, side: int, factor: float, share: float) -> bool:
    """A step is `factor` times its rank's high, and adds `share` of the total."""
    own, _, usual, high = m
    least, stands_out = share * usual[side, TOTAL], False
    for rank in range(_FIRST_RANK, _END_OF_RANKS):
        step, highest = own[side, rank], high[side, rank]
        stands_out |= step > factor * highest and step - highest > least
    return bool(stands_out and own[side, TOTAL] > usual[side, TOTAL] + least / 2 and least > 0)


@inlined
def _cut_short(m: _Day, side: int) -> bool:
    """An end of the price range is missing, with its steps or its quantity."""
    own, low, usual, high = m[0][side], m[1][side], m[2][side], m[3][side]
    no_top = own[HIGHEST] < min(0.6 * low[HIGHEST], low[HIGHEST])
    no_bottom = own[LOWEST] > max((high[LOWEST] + low[TYPICAL_PRICE]) / 2, high[LOWEST])
    fewer = own[STEPS] < min(0.8 * usual[STEPS], low[STEPS])
    less = own[TOTAL] < 0.75 * low[TOTAL]
    thinned = own[STEPS] < 0.55 * low[STEPS] and own[TOTAL] < low[TOTAL]  # rows in no order
    return bool(((no_top or no_bottom) and (fewer or less)) or thinned)


@inlined
def _swapped_sides(m: _Day) -> bool:
    """Each curve is far more like the other side's usual ones than like its own."""
    own, low, usual, high = m
    straight = crossed = 0.0
    for side in range(len(own)):
        for column in range(own.shape[1]):
            middle = usual[side, column]
            spread = high[side, column] - low[side, column] + 0.05 * abs(middle) + _EPSILON
            straight += min(abs(own[side, column] - middle) / spread, 5.0)
            crossed += min(abs(own[-1 - side, column] - middle) / spread, 5.0)
    return straight > own.size and crossed < straight / 3


@inlined
def _direction(m: _Day, side: int, column: int, from_usual: float, beyond: float) -> int:
    """1 if a figure is that many times the usual one and the high one; -1 for the reverse."""
    own, low, usual, high = m
    figure = own[side, column]
    ratio = figure / usual[side, column] if usual[side, column] > 0 else np.nan
    if ratio > from_usual and (figure > beyond * high[side, column] or ratio > _BEYOND_DOUBT):
        return 1
    below = figure * beyond < low[side, column] or ratio < 1 / _BEYOND_DOUBT
    return -1 if below and ratio < 1 / from_usual else 0
