"""Prices of parts of a day, scenario by scenario: blocks of periods, and spreads."""

import re
from collections.abc import Sequence

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.auction import Period
from moran_engine.errors import InvalidInputError

_CLOCK_RANGE = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])-([01]?[0-9]|2[0-4]):([0-5][0-9])")
_SPREAD_PARTS = 6


def block_periods(text: str, usual: Sequence[Period], periods: Sequence[Period]) -> Mask:
    """(periods,) those of one day's `periods` that a block holds, out of the group's `usual` ones.

    `text` lists labels, ranges of labels with both ends, or clock times: "1-16,41-48", or
    "08:00-20:00". A range may run through midnight. Both passes of a repeated hour count.
    """
    usual = [period for period in usual if not period.repeated]
    chosen = {label for part in text.split(",") for label in _labels(part.strip(), usual)}
    return np.array([period.first_pass in chosen for period in periods], bool)


def block_price(prices: Floats) -> Floats:
    """The mean along the last axis of the periods that trade; NaN if none does."""
    trades = (~np.isnan(prices)).sum(axis=-1)
    return np.asarray(np.nansum(prices, axis=-1) / np.where(trades, trades, np.nan))


def daily_spread(prices: Floats) -> Floats:
    """The dearest sixth of the periods that trade less the cheapest, along the last axis."""
    count = max(prices.shape[-1] // _SPREAD_PARTS, 1)
    dearest, cheapest = (np.sort(sign * prices)[..., :count] for sign in (-1, 1))
    return -block_price(dearest) - block_price(cheapest)


def _labels(part: str, usual: Sequence[Period]) -> list[str]:
    labels = [period.label for period in usual]
    if part in labels:
        return [part]
    if match := _CLOCK_RANGE.fullmatch(part):
        first, end = (60 * int(match[at]) + int(match[at + 1]) for at in (1, 3))
        starts = {period.start: period for period in usual if period.start is not None}
        ends = {start + (period.minutes or 0) for start, period in starts.items()} | set(starts)
        if first not in starts or end not in ends:
            raise InvalidInputError(
                f"{part} does not run from one period's start to another's end", field="periods"
            )
        return [
            period.label
            for start, period in starts.items()
            if (first <= start < end if first < end else not end <= start < first)
        ]
    first_label, _, last_label = part.partition("-")
    if first_label not in labels or last_label not in labels:
        raise InvalidInputError(
            f"{part[:40]!r} is no period, or range of periods, from {labels[0]} to {labels[-1]}; "
            "write it like 17-40 or 08:00-20:00",
            field="periods",
        )
    low, high = labels.index(first_label), labels.index(last_label) + 1
    return labels[low:high] if low < high else labels[low:] + labels[:high]
