"""Carrying a past day's errors over to a day with another profile.

Much of a day's error is its expected profile coming out flatter or steeper: rain takes away the
dip that the sun was to make at noon. Replayed as it was on a day that is expected to look
otherwise, such an error would add a new shape where it should cancel one, and every scenario's
spread would come out too wide.

So each past day's errors e, across the periods, are split along that day's expected profile u, of
length 1. That part is then turned to lie along the target's profile v, and the rest is kept:

    e' = e + (e . u) (v - u)

A profile is each period's expected price less the day's median one, in units of the period's usual
error and less the day's mean. Take it away, and all periods clear at one price.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.residuals import date_weights


def turned_to_target(periods: Sequence[Outlook]) -> Sequence[Outlook]:
    if len(periods) == 1:
        return periods
    dates = np.unique(np.concatenate([period.dates for period in periods]))
    # Tables are (periods, dates + 1). The last column is the target's.
    columns = [np.append(dates.searchsorted(period.dates), len(dates)) for period in periods]

    def table(rows: Sequence[Floats]) -> Floats:
        found = np.full((len(periods), len(dates) + 1), np.nan)
        for row, own, values in zip(found, columns, rows, strict=True):
            row[own[: len(values)]] = values
        return found

    prices = table([one.series.repricing.prices(one.expected[:, -1]) for one in periods])
    known = ~np.isnan(prices)
    middle = np.sort(prices, axis=0)[known.sum(axis=0) // 2, np.arange(len(dates) + 1)]
    units = np.array([_usual_errors(period) for period in periods])
    profiles = table(
        [
            (one.expected[:, -1] - one.series.repricing.asinh(middle[own])) / unit[-1]
            for one, own, unit in zip(periods, columns, units, strict=True)
        ]
    )
    # Each date's profile, and the target's, are taken over the periods that the date has.
    then, now = (_directions(part, known) for part in (profiles, profiles[:, -1:]))
    turn = (now - then) * now.any(axis=0)
    changes = np.zeros((*prices.shape, units.shape[1]))
    for part in (0, -1):  # the two that set the price
        errors = np.nan_to_num(table([one.levels[:, part] for one in periods]) / units[:, [part]])
        changes[..., part] = np.nan_to_num(units[:, [part]]) * (errors * then).sum(axis=0) * turn
    return [
        replace(one, errors=one.errors + change[own[:-1]][:, one.series.parts])
        for one, change, own in zip(periods, changes, columns, strict=True)
    ]


def _usual_errors(period: Outlook) -> Floats:
    """(parts,) NaN where the errors are only rounding: that period then takes no part."""
    weights = date_weights(len(period.levels), period.series.constants.residuals)
    usual = weights @ np.abs(period.levels)
    return np.where(usual > 1e-3 * period.pulls.units, usual, np.nan)


def _directions(profiles: Floats, known: Mask) -> Floats:
    """Columns with a mean of 0 and a length of 1 over their known rows, and 0 in the others."""
    known = known & ~np.isnan(profiles)
    values = np.where(known, profiles, 0)
    values = (values - values.sum(axis=0) / known.sum(axis=0).clip(1)) * known
    length = np.linalg.norm(values, axis=0)
    return np.asarray(np.divide(values, length, out=np.zeros_like(values), where=length > 1e-9))
