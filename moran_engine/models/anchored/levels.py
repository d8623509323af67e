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
from moran_engine.models.anchored.constants import AnchorConstants
from moran_engine.models.anchored.smoothing import recency

_FINEST = 1e-6  # anchors closer than this share of their size are one


@dataclass(frozen=True, eq=False)
class Anchors:
    prices: Floats  # (anchors,) rising from floor to cap
    counts: Ints  # (anchors - 1,) the levels in each segment

    @classmethod
    def among(
        cls, bid_prices: Floats, floor: float, cap: float, constants: AnchorConstants
    ) -> Self:
        """For a market that does not clear."""
        shares = np.linspace(0, 1, constants.anchors_without_clearing)
        inner = np.quantile(bid_prices, shares, method="nearest")
        prices = _thinned(inner, np.zeros(len(inner)), floor, cap)
        return cls(prices, np.full(len(prices) - 1, constants.middle_particles))

    @classmethod
    def around(cls, focus: Floats, floor: float, cap: float, constants: AnchorConstants) -> Self:
        """From the (days,) clearing prices."""
        lately = focus[-constants.recent_days :]
        recent = np.quantile(lately, constants.recent_quantiles, method="nearest")
        past = np.quantile(focus, constants.history_quantiles, method="nearest")
        changes = np.abs(np.diff(lately))
        weights = recency(len(changes), constants.change_half_life_days)
        change = float(np.average(changes, weights=weights))
        latest = float(np.quantile(focus[-constants.centre_days :], 0.5, method="nearest"))
        around = latest + change * np.outer(constants.offsets_in_changes, [-1, 1]).ravel()
        outward = np.ptp(past) * np.array(constants.beyond_history_in_ranges)
        # The lowest price comes first, as it is often that of a large block just above the floor.
        wanted = np.concatenate(
            (recent[:1], around, recent, past, past.min() - outward, past.max() + outward)
        )
        apart = np.maximum(
            constants.min_gap_in_changes * change,
            constants.min_gap_share_of_offset * np.abs(wanted - latest),
        )
        # A large order takes a calm market far from its past prices, so wide gaps get anchors too.
        far = change * np.outer(constants.far_offsets_in_changes, [-1, 1]).ravel()
        wanted = np.append(wanted, latest + far)
        apart = np.append(apart, constants.far_min_gap_share_of_offset * np.abs(far))
        prices = _thinned(wanted, apart, floor, cap)
        distances = np.abs(latest - np.clip(latest, prices[:-1], prices[1:]))
        near = distances < constants.near_within_changes * change
        middle = distances <= constants.middle_within_changes * change
        counts = np.select(
            [near, middle],
            [constants.near_particles, constants.middle_particles],
            constants.far_particles,
        )
        return cls(prices, counts if change else np.full(len(counts), constants.middle_particles))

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
