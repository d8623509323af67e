"""Carrying a past day's errors over to a day with another profile.

Much of a day's error is its expected profile coming out flatter or steeper: rain takes away the
dip that the sun was to make at noon. Replayed as it was on a day that is expected to look
otherwise, such an error would add a new shape where it should cancel one, and every scenario's
spread would come out too wide.

So each past day's errors e, across the periods, are split along that day's expected profile u, of
length 1. That part is then turned to lie along the target's profile v, and the rest is kept:

    e' = e + (e . u) (v - u)

A profile is each period's expected excess demand at the day's median expected price, in units of
the period's usual error and less the day's mean. Take it away, and all periods clear at one price.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.models.anchored.outlook import Outlook, crossing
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

    prices = table([crossing(period.expected[:, 0], period.anchors) for period in periods])
    known = ~np.isnan(prices)
    middle = np.sort(prices, axis=0)[known.sum(axis=0) // 2, np.arange(len(dates) + 1)]
    units = np.array([[_usual_error(period)] for period in periods])
    excess = table(
        [_excess_at(one, middle[own]) for one, own in zip(periods, columns, strict=True)]
    )
    errors = np.nan_to_num(table([period.levels[:, 0] for period in periods]) / units)
    # Each date's profile, and the target's, are taken over the periods that the date has.
    then, now = (_directions(part / units, known) for part in (excess, excess[:, -1:]))
    changes = np.nan_to_num(units) * (errors * then).sum(axis=0) * (now - then) * now.any(axis=0)

    def changed(period: Outlook, change: Floats) -> Outlook:
        errors = period.errors.copy()
        errors[:, 0] += change[:, None]
        return replace(period, errors=errors)

    return [
        changed(one, row[own[:-1]]) for one, row, own in zip(periods, changes, columns, strict=True)
    ]


def _usual_error(period: Outlook) -> float:
    """NaN for a period whose errors are only rounding: it then takes no part."""
    usual = float(date_weights(period.alike) @ np.abs(period.levels[:, 0]))
    return usual if usual > 1e-9 * np.abs(period.expected[-1]).max() else np.nan


def _excess_at(period: Outlook, prices: Floats) -> Floats:
    """(pairs + 1,) each expected excess demand at its own price, between anchors by a line."""
    anchors, excess, rows = period.anchors, period.expected[:, 0], np.arange(len(prices))
    after = anchors.searchsorted(prices).clip(1, len(anchors) - 1)
    share = ((prices - anchors[after - 1]) / (anchors[after] - anchors[after - 1])).clip(0, 1)
    return np.asarray((1 - share) * excess[rows, after - 1] + share * excess[rows, after])


def _directions(profiles: Floats, known: Mask) -> Floats:
    """Columns with a mean of 0 and a length of 1 over their known rows, and 0 in the others."""
    known = known & ~np.isnan(profiles)
    values = np.where(known, profiles, 0)
    values = (values - values.sum(axis=0) / known.sum(axis=0).clip(1)) * known
    length = np.linalg.norm(values, axis=0)
    return np.asarray(np.divide(values, length, out=np.zeros_like(values), where=length > 1e-9))
