"""Covariates and first jumps that lie far from all their other values."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.auction import Entry, History, Side
from moran_engine.cleaning.findings import Cause, Suspect
from moran_engine.cleaning.stacked import StackedCurves

_FEWEST = 8
_USUAL_CHANGES = 7.0  # the least gap, in median changes from one day to the next
_RECENT = 90  # days whose curves show what a first jump usually is


def wild(values: Floats, least_gap: float = 0.0) -> Mask:
    """Which values of a series in the order of time are cut off from the rest by a wide gap.

    The gap must be many daily changes wide. It must also exceed the range of the rest: tenfold if
    more than two values lie beyond it, as holidays may, and far more if as many do as weekends. A
    positive series needs no such margin to a few values near or below zero, which are in another
    unit or mean "missing".
    """
    changes = np.abs(np.diff(values))
    if len(values) < _FEWEST or not (changes > 0).any():
        return np.zeros(len(values), bool)
    rising = np.sort(values)
    gaps = np.diff(rising)
    moves = np.sort(changes[changes > 0])
    usual_change = (moves[(len(moves) - 1) // 2] + moves[len(moves) // 2]) / 2  # the median
    least_gap = max(least_gap, _USUAL_CHANGES * usual_change)
    cuts = [0, *(np.flatnonzero(gaps > least_gap) + 1).tolist(), len(values)]
    # The rest starts as the run of values around the median, and takes in those that are near.
    high = int(np.searchsorted(cuts, len(values) // 2, "right"))
    low = high - 1

    def near(cut: int, beyond: int) -> bool:
        spread = rising[cuts[high] - 1] - rising[cuts[low]]
        margin = 200 if beyond > max(len(values) / 7, 1) else 10 if beyond > 2 else 1
        return bool(gaps[cut - 1] <= margin * spread)

    while True:
        first, end = cuts[low], cuts[high]
        tiny = max(10 * rising[first - 1], 0) < rising[first]
        missing = tiny and 10 * first <= len(values)
        if first and not missing and near(first, first):
            low -= 1
        elif end < len(values) and near(end, len(values) - end):
            high += 1
        else:
            return np.asarray((values < rising[first]) | (values > rising[end - 1]))


def wild_covariates(name: str, dates: Sequence[date], values: Floats) -> Iterator[Suspect]:
    marks = wild(values)
    for place in np.flatnonzero(marks).tolist():
        finding = f"its {name} of {_outside(values[place], values[~marks])}"
        entry = Entry(dates[place], "covariate", name)
        yield Suspect(entry, Cause.WILD_COVARIATE, finding, "forecasts do without that value")


def wild_first_jumps(
    history: History, side: Side, known: Mapping[date, float]
) -> Iterator[Suspect]:
    """Each of the `known` ones is judged against those of the recent curves."""
    if not known or not history.days:
        return
    recent = StackedCurves.of(history, side).latest(_RECENT)
    if not len(recent.prices):
        return
    # Where the outermost bid varies, the range's very end may have none.
    ends = [
        curve.quantities[0 if side == Side.SUPPLY else -1] if len(curve.prices) else 0.0
        for curve in (day.curve(side) for day in history.days[-_RECENT:])
    ]
    floor, cap = history.price_range(recent.prices)
    at_limit = recent.at(np.array([cap if side == Side.DEMAND else floor], float))[:, 0]
    for day, value in known.items():
        if all(_is_wild(value, np.array(past)) for past in (ends, at_limit)):
            finding = f"its first jump of {side} of {_outside(value, at_limit)}"
            entry = Entry(day, "first_jump", side.value)
            yield Suspect(entry, Cause.WILD_FIRST_JUMP, finding, "every draw starts there")


def _is_wild(value: float, past: Floats) -> bool:
    if not np.ptp(past):  # a value that never changed has no usual change to judge by
        return len(past) >= _FEWEST and past[0] > 0 and not past[0] / 5 < value < 5 * past[0]
    return bool(wild(np.append(past, value))[-1])


def _outside(value: float, others: Floats) -> str:
    return (
        f"{value:,.10g} lies far outside all other values, {others.min():,.6g} to "
        f"{others.max():,.6g}, as if in another unit or a mark for a missing value"
    )
