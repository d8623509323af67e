"""The prices at which the anchored model reads and draws its curves.

Anchors are dense where the market is about to clear, and spread out to floor and cap. Between two
anchors lie evenly spaced levels, one for each particle. Each level then moves to the most heavily
bid price near it, so that blocks at round prices stay exactly where they are.

Steps between two levels merge, and a small order would then seem to leave the price unmoved too
often. So the segments near the price get far more levels than the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.cleaning.stacked import StackedCurves
from moran_engine.models.anchored.smoothing import recency

_RECENT = 60  # days that say where the market clears now
_NEAR, _MIDDLE, _FAR = 48, 16, 6  # levels in a segment

_LATEST = 7  # days around whose median the next prices will lie
_AROUND = np.array([0, 0.6, 1.3, 2.2, 3.5, 6, 12])  # in usual daily changes
_FAR_AROUND = np.array([22, 40])  # the same, as are the next two
_REACH = 2.5
_APART = 0.35  # a nearer anchor would waste its levels
_APART_FAR_OUT = 0.15  # of the distance from the latest prices
_RECENT_QUANTILES = (0, 1, 0.1, 0.9, 0.3, 0.7, 0.5)
_PAST_QUANTILES = (0, 1, 0.03, 0.97, 0.25, 0.75)
_OUTWARD = 0.5 * 5.0 ** np.arange(3)  # in widths of the range of past prices
_FINEST = 1e-6  # anchors closer than this share of their size are one


@dataclass(frozen=True, eq=False)
class Anchors:
    prices: Floats  # (anchors,) rising from floor to cap
    counts: Ints  # (anchors - 1,) the levels in each segment

    @classmethod
    def among(cls, bid_prices: Floats, floor: float, cap: float) -> Self:
        """For a market that does not clear."""
        inner = np.quantile(bid_prices, np.linspace(0, 1, _MIDDLE), method="nearest")
        prices = _thinned(inner, np.zeros(len(inner)), floor, cap)
        return cls(prices, np.full(len(prices) - 1, _MIDDLE))

    @classmethod
    def around(cls, focus: Floats, floor: float, cap: float) -> Self:
        """From the (days,) clearing prices."""
        recent = np.quantile(focus[-_RECENT:], _RECENT_QUANTILES, method="nearest")
        past = np.quantile(focus, _PAST_QUANTILES, method="nearest")
        changes = np.abs(np.diff(focus[-_RECENT:]))
        change = float(np.average(changes, weights=recency(len(changes), 2 * _LATEST)))
        latest = float(np.quantile(focus[-_LATEST:], 0.5, method="nearest"))
        around = latest + change * np.outer(_AROUND, [-1, 1]).ravel()
        outward = np.ptp(past) * _OUTWARD
        # The lowest price comes first, as it is often that of a large block just above the floor.
        wanted = np.concatenate(
            (recent[:1], around, recent, past, past.min() - outward, past.max() + outward)
        )
        apart = np.maximum(_APART * change, _APART_FAR_OUT * np.abs(wanted - latest))
        # A large order takes a calm market far from its past prices, so wide gaps get anchors too.
        far = change * np.outer(_FAR_AROUND, [-1, 1]).ravel()
        wanted, apart = np.append(wanted, latest + far), np.append(apart, 0.4 * np.abs(far))
        prices = _thinned(wanted, apart, floor, cap)
        distances = np.abs(latest - np.clip(latest, prices[:-1], prices[1:]))
        counts = np.select(
            [distances < _REACH * change, distances <= _AROUND[-2] * change], [_NEAR, _MIDDLE], _FAR
        )
        return cls(prices, counts if change else np.full(len(counts), _MIDDLE))

    @property
    def places(self) -> Ints:
        """(anchors,) among the levels."""
        return np.append(0, (self.counts + 1).cumsum())

    def levels(self, stacks: Sequence[StackedCurves]) -> Floats:
        """Rising levels, the anchors among them, given some recent curves."""
        anchors, places = self.prices, self.places
        levels = np.interp(np.arange(places[-1] + 1), places, anchors)
        prices, step = np.unique(
            np.concatenate([stack.prices for stack in stacks]), return_inverse=True
        )
        weight = np.bincount(
            step, np.concatenate([stack.curves.quantities for stack in stacks]), len(prices)
        )
        free = ~np.isin(prices, anchors) & (prices > anchors[0]) & (prices < anchors[-1])
        prices, weight = prices[free], weight[free]
        segment = anchors.searchsorted(prices) - 1
        place = np.rint(np.interp(prices, anchors, places)).astype(np.int64)
        place = place.clip(places[segment] + 1, places[segment + 1] - 1)
        heaviest_first = np.argsort(-weight, kind="stable")
        taken, first = np.unique(place[heaviest_first], return_index=True)
        levels[taken] = prices[heaviest_first[first]]
        return levels


def _thinned(wanted: Floats, apart: Floats, floor: float, cap: float) -> Floats:
    """Rising from floor to cap, with each wanted price that is so far from those before it."""
    finest, kept = _FINEST * max(np.median(np.abs(wanted)), 1e-3), list[float]()
    for price, least in zip(wanted.tolist(), np.maximum(apart, finest).tolist(), strict=True):
        if floor + finest < price < cap - finest and all(abs(price - k) > least for k in kept):
            kept.append(price)
    return np.array([floor, *sorted(kept), cap])
