"""The prices at which the anchored model reads and draws its curves.

Anchors are dense where the market is about to clear, and spread out to floor and cap. Between two
anchors lie evenly spaced levels, one for each particle. Each level then moves to the most heavily
bid price near it, so that blocks at round prices stay exactly where they are.

Steps between two levels merge, and a small order would then seem to leave the price unmoved too
often. So the segments near the price get far more levels than the others.
"""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, nearest_quantiles
from moran_engine.cleaning.stacked import StackedCurves
from moran_engine.compiling import kernel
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
        inner = nearest_quantiles(bid_prices, shares)
        prices = _thinned(inner, np.zeros(len(inner)), floor, cap)
        return cls(prices, np.full(len(prices) - 1, constants.middle_particles))

    @classmethod
    def around(cls, focus: Floats, floor: float, cap: float, constants: AnchorConstants) -> Self:
        """From the (days,) clearing prices."""
        lately = focus[-constants.recent_days :]
        recent = nearest_quantiles(lately, constants.recent_quantiles)
        past = nearest_quantiles(focus, constants.history_quantiles)
        changes = np.abs(np.diff(lately))
        weights = recency(len(changes), constants.change_half_life_days)
        change = float(weights @ changes / weights.sum())
        latest = float(nearest_quantiles(focus[-constants.centre_days :], 0.5))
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
        counts = np.full(len(distances), constants.far_particles)
        counts[distances <= constants.middle_within_changes * change] = constants.middle_particles
        counts[distances < constants.near_within_changes * change] = constants.near_particles
        return cls(prices, counts if change else np.full(len(counts), constants.middle_particles))

    @cached_property
    def places(self) -> Ints:
        """(anchors,) among the levels."""
        return np.append(0, (self.counts + 1).cumsum())

    def levels(self, stacks: Sequence[StackedCurves]) -> Floats:
        """Rising levels, the anchors among them, given some recent curves."""
        prices = np.concatenate([stack.prices for stack in stacks])
        quantities = np.concatenate([stack.curves.quantities for stack in stacks])
        order = prices.argsort()
        return levels_at_bids(self.prices, self.places, prices[order], quantities[order])


@kernel("f8[::1](f8[::1], i8[::1], f8[::1], f8[::1])")
def levels_at_bids(anchors: Floats, places: Ints, prices: Floats, quantities: Floats) -> Floats:
    """`prices` rise, and may repeat."""
    levels, heaviest = np.empty(places[-1] + 1), np.zeros(places[-1] + 1)
    at, total = 0, 0.0
    for segment in range(len(anchors) - 1):
        low, high = anchors[segment], anchors[segment + 1]
        first, width = places[segment], places[segment + 1] - places[segment]
        for level in range(width):
            levels[first + level] = low + (high - low) * level / width
        levels[first + width] = high
        while at < len(prices) and prices[at] <= high:
            price, total, at = prices[at], total + quantities[at], at + 1
            if at < len(prices) and prices[at] == price:
                continue
            place = first + min(max(round((price - low) / (high - low) * width), 1), width - 1)
            if low < price < high and total > heaviest[place]:
                levels[place], heaviest[place] = price, total
            total = 0.0
    return levels


def _thinned(wanted: Floats, apart: Floats, floor: float, cap: float) -> Floats:
    """Rising from floor to cap, with each wanted price that is so far from those before it."""
    finest = _FINEST * max(float(nearest_quantiles(np.abs(wanted), 0.5)), 1e-3)
    kept = [-np.inf, np.inf]
    for price, least in zip(wanted.tolist(), np.maximum(apart, finest).tolist(), strict=True):
        at = bisect(kept, price)
        gap = min(price - kept[at - 1], kept[at] - price)
        if floor + finest < price < cap - finest and gap > least:
            kept.insert(at, price)
    return np.array([floor, *kept[1:-1], cap])
