"""The marks that slips leave on a curve's measures. Each function judges all days at once.

No sign reads the clearing price: a real spike comes from curves that look much as usual. The
bounds lie beyond what real auctions do on their oddest days, such as New Year's Day.
"""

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

PRICE_SIZES = [TYPICAL_PRICE, LARGEST_PRICE]

_BEYOND_DOUBT = 30.0  # a factor that no run of days makes usual
_FEWEST_STEPS_TO_REPEAT = 4  # simpler curves come again by chance


def quantity_scale(m: Measures) -> Mask:
    """(days, sides) all sides are off alike by 1.8, as MW for half an hour's MWh; or one by 4."""
    together = _direction(m, TOTAL, 1.8, 1.4)
    alike = (np.abs(together.sum(axis=1)) == 2)[:, None]
    return np.asarray(alike | (_direction(m, TOTAL, 4, 3) != 0))


def price_scale(m: Measures) -> Mask:
    """(days, sides) even the dearest bid has moved with the rest, which no repricing does."""
    dearest = m.usual[..., LARGEST_PRICE].argmax(axis=1)[:, None]
    outermost = np.take_along_axis(_direction(m, LARGEST_PRICE, 3, 2.5), dearest, axis=1)
    together = (outermost * _direction(m, TYPICAL_PRICE, 2, 1) == 1).all(axis=1, keepdims=True)
    alone = np.abs(_direction(m, PRICE_SIZES, _BEYOND_DOUBT, 1).sum(axis=2)) == len(PRICE_SIZES)
    return np.asarray((together | alone) & (m.own[..., STEPS] > 0))


def large_bid(m: Measures, factor: float, share: float) -> Mask:
    """(days, sides) a step is `factor` times its rank's high, and adds `share` of the total."""
    steps, high = m.own[..., LARGEST_STEPS], m.high[..., LARGEST_STEPS]
    least = share * m.usual[..., TOTAL]
    stands_out = ((steps > factor * high) & (steps - high > least[..., None])).any(axis=-1)
    return np.asarray(
        stands_out & (m.own[..., TOTAL] > m.usual[..., TOTAL] + least / 2) & (least > 0)
    )


def far_price(m: Measures) -> Floats:
    """(days,) the size beyond which a price is mistyped: sooner, where bids stand at a cap."""
    low, high = (part[..., LARGEST_PRICE].max(axis=1) for part in (m.low, m.high))
    return np.asarray(np.where(high > 0, high * np.where(low == high, 3, 100), np.inf))


def cut_short(m: Measures) -> Mask:
    """(days, sides) an end of the price range is missing, with its steps or its quantity."""
    own, low, high = m.own, m.low, m.high
    no_top = own[..., HIGHEST] < np.minimum(0.6 * low[..., HIGHEST], low[..., HIGHEST])
    middle = (high[..., LOWEST] + low[..., TYPICAL_PRICE]) / 2
    no_bottom = own[..., LOWEST] > np.maximum(middle, high[..., LOWEST])
    steps, total = own[..., STEPS], own[..., TOTAL]
    fewer = steps < np.minimum(0.8 * m.usual[..., STEPS], low[..., STEPS])
    less = total < 0.75 * low[..., TOTAL]
    thinned = (steps < 0.55 * low[..., STEPS]) & (total < low[..., TOTAL])  # rows in no order
    return np.asarray((no_top | no_bottom) & (fewer | less) | thinned)


def swapped_sides(m: Measures) -> Mask:
    """(days,) each curve is far more like the other side's usual ones than like its own."""
    spread = m.high - m.low + 0.05 * np.abs(m.usual) + np.finfo(float).eps

    def distance(own: Floats) -> Floats:
        return np.asarray(np.minimum(np.abs(own - m.usual) / spread, 5).mean(axis=(1, 2)))

    straight = distance(m.own)
    return np.asarray((straight > 1) & (distance(m.own[:, ::-1]) < straight / 3))


def repeated_from(m: Measures) -> Ints:
    """(days,) the recent day that each is a copy of, in a market that has no habit of it; or -1."""
    days = np.arange(len(m.own))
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


def _direction(m: Measures, columns: int | list[int], from_usual: float, beyond: float) -> Ints:
    """1 where a figure is that many times the usual one and the high one; -1 for the reverse."""
    own, ratio = m.own[..., columns], m.ratio(columns)
    above = (own > beyond * m.high[..., columns]) | (ratio > _BEYOND_DOUBT)
    below = (own * beyond < m.low[..., columns]) | (ratio < 1 / _BEYOND_DOUBT)
    return np.asarray(
        (above & (ratio > from_usual)).astype(int) - (below & (ratio < 1 / from_usual))
    )
