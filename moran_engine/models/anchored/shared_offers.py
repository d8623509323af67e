"""Periods that clear at the same offer.

Plants offer the same steps for many hours, so the price holds still until the load passes a step.
Each scenario takes its steps from the recent day whose profile of prices was most like its own:
periods that had one price on that day get one price in the scenario, the mean of their own. So a
market shares as many offers as it did of late, and only where the scenario's profile is flat.

Two periods far apart may have one price by chance. So a price counts as a shared offer only if two
neighbours had it.
"""

from collections.abc import Sequence

import numpy as np

from moran_engine.arrays import Floats, nearest_quantiles


def shared_prices(drawn: Floats, real: Floats, low: Floats, high: Floats) -> Floats:
    """(draws, periods) the price of each period's shared offer, or NaN if it shares none.

    `real` is (dates, periods), with NaN where a period lacks a date. Only prices between each
    period's `low` and `high` take part. The others, such as the floor, are equal by themselves.
    """
    draws, periods = drawn.shape
    past = _profiles(real)
    likest = (np.square(past).sum(axis=1) - 2 * _profiles(drawn) @ past.T).argmin(axis=1)
    real = np.where((low < real) & (real < high), real, np.nan)
    held = np.column_stack((real[:, 1:] == real[:, :-1], np.zeros(len(real), bool)))
    # An offer is named by the first period that had its price and kept it into the next.
    same = real[:, :, None] == np.where(held, real, np.nan)[:, None, :]
    sharing = same.any(axis=2)[likest] & (low < drawn) & (drawn < high)
    offers = (same.argmax(axis=2)[likest] + periods * np.arange(draws)[:, None])[sharing]
    totals, counts = (np.bincount(offers, weights)[offers] for weights in (drawn[sharing], None))
    found = np.full(drawn.shape, np.nan)
    found[sharing] = np.where(counts > 1, totals / counts, np.nan)
    return found


def on_few_levels(prices: Floats, levels: Sequence[Floats], most: int) -> Floats:
    """Rounded to at most `most` of all periods' `levels`. NaN stays.

    Each shared price becomes a level of every period that has it, and levels cost time and memory.
    """
    known, found = ~np.isnan(prices), prices.copy()
    if known.any():
        rounded = _nearest(np.unique(np.concatenate(levels)), prices[known])
        if len(np.unique(rounded)) > most:
            rounded = _nearest(nearest_quantiles(rounded, np.linspace(0, 1, most)), rounded)
        found[known] = rounded
    return found


def _profiles(prices: Floats) -> Floats:
    """(days, periods) prices less their day's mean; 0 where there is none."""
    return np.where(np.isnan(prices), 0.0, prices - np.nanmean(prices, axis=1, keepdims=True))


def _nearest(rising: Floats, prices: Floats) -> Floats:
    return rising[((rising[1:] + rising[:-1]) / 2).searchsorted(prices)]
