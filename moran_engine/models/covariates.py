"""Covariates, lined up with the days of a history."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History
from moran_engine.auction.curves import LARGEST, require_number
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.values import wild_covariates
from moran_engine.errors import MissingValueError
from moran_engine.models.settings import MIN_DAYS


def require_covariates(history: History, names: Sequence[str], origin: date, target: date) -> None:
    for name in names:
        for role, day in (("target", target), ("origin", origin)):
            if day not in history.covariates.get(name, {}):
                raise MissingValueError(
                    f"covariate {name!r} has no value for the {role} {day}; set one, or fit "
                    "without that covariate"
                )


def with_covariates(history: History, names: Sequence[str], target: date) -> History:
    """The days that have every covariate; the others count as gaps. Origin and target must."""
    if not names:
        return history
    require_covariates(history, names, history.days[-1].date, target)
    series = [history.covariates[name] for name in names]
    days = tuple(day for day in history.days if all(day.date in values for values in series))
    if len(days) < MIN_DAYS:
        raise MissingValueError(
            f"only {len(days)} days with curves have values of {', '.join(map(repr, names))}, "
            f"and at least {MIN_DAYS} are needed; set their past values too"
        )
    return replace(history, days=days)


def covariate_table(
    history: History, names: Sequence[str], target: date
) -> tuple[Floats, list[Suspect]]:
    """(days + 1, columns) values, whose last row is the target's; and those that are wild.

    A wild past value is NaN. A covariate that is wild on the origin or the target has no column.
    """
    if not names:
        return np.empty((len(history.days) + 1, 0)), []
    dates = [*(day.date for day in history.days), target]
    table = np.array([[history.covariates[name][day] for name in names] for day in dates], float)
    if not (np.abs(table) <= LARGEST).all():
        row, column = np.argwhere(~(np.abs(table) <= LARGEST))[0]
        require_number(f"covariate {names[column]!r} on {dates[row]}", table[row, column])
    suspects = []
    for name, column in zip(names, table.T, strict=True):
        for suspect in list(wild_covariates(name, dates, column)):
            if suspect.entry not in history.confirmed:
                column[dates.index(suspect.date)] = np.nan
                suspects.append(suspect)
    return table[:, ~np.isnan(table[-2:]).any(axis=0)], suspects
