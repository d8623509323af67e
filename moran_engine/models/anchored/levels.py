"""The prices at which the anchored model reads and draws its curves.

Anchors are dense where the market has lately cleared, and spread out geometrically to floor and
cap. Between two anchors lie evenly spaced levels, one for each particle. Each level then moves to
the most heavily bid price near it, so that blocks at round prices stay exactly where they are.
"""

from collections.abc import Sequence

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.cleaning.stacked import StackedCurves

RECENT = 60  # days that say where the market clears now
_RECENT_QUANTILES = np.concatenate(([0], (np.arange(8) + 0.5) / 8, [1]))
_ALIGNED_QUANTILES = (0.1, 0.5, 0.9)
_PAST_QUANTILES = (0, 0.03, 0.15, 0.35, 0.65, 0.85, 0.97, 1)
_OUTWARD = 0.5 * 5.0 ** np.arange(3)  # in widths of the range of past prices
_FINEST = 1e-6  # anchors closer than this share of their size are one


def anchor_prices(focus: Floats, aligned: Floats, floor: float, cap: float) -> Floats:
    """Rising anchors from floor to cap.

    `focus` holds the prices of interest, the latest last, and `aligned` the same before repricing.
    """
    recent = np.append(
        np.quantile(focus[-RECENT:], _RECENT_QUANTILES, method="nearest"),
        np.quantile(aligned[-RECENT:], _ALIGNED_QUANTILES, method="nearest"),
    )
    past = np.quantile(focus, _PAST_QUANTILES, method="nearest")
    reach = _OUTWARD * (past[-1] - past[0])
    inner = np.unique(np.concatenate((recent, past, past[0] - reach, past[-1] + reach)))
    apart = _FINEST * max(np.abs(past).max(), 1e-3)
    inner = inner[(np.diff(inner, prepend=-np.inf) > apart)]
    inner = inner[(inner > floor + apart) & (inner < cap - apart)]
    return np.concatenate(([floor], inner, [cap]))


def price_levels(anchors: Floats, between: int, stacks: Sequence[StackedCurves]) -> Floats:
    """Rising levels: the anchors, with `between` more after each but the last."""
    stride = between + 1
    places = np.arange((len(anchors) - 1) * stride + 1)
    levels = np.interp(places, places[::stride], anchors)
    prices, step = np.unique(
        np.concatenate([stack.prices for stack in stacks]), return_inverse=True
    )
    weight = np.bincount(
        step, np.concatenate([stack.curves.quantities for stack in stacks]), len(prices)
    )
    free = ~np.isin(prices, anchors) & (prices > anchors[0]) & (prices < anchors[-1])
    prices, weight = prices[free], weight[free]
    segment = anchors.searchsorted(prices) - 1
    place = np.rint(np.interp(prices, anchors, places[::stride])).astype(np.int64)
    place = place.clip(segment * stride + 1, segment * stride + between)
    heaviest_first = np.argsort(-weight, kind="stable")
    taken, first = np.unique(place[heaviest_first], return_index=True)
    levels[taken] = prices[heaviest_first[first]]
    return levels
