"""Covariates, lined up with the days of a history."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History
from moran_engine.auction.curves import LARGEST, require_number
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.values import wild_covariates
from moran_engine.errors import MissingValueError
from moran_engine.models.settings import MIN_DAYS

_FAR_BEYOND = 0.1  # of the past range; each season sets smaller records


class CovariateTable(NamedTuple):
    """A wild past value is NaN. A covariate with a wild origin or target has no column."""

    values: Floats  # (days + 1, columns); the last row is the target's
    suspects: list[Suspect]
    warnings: list[str]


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


def covariate_table(history: History, names: Sequence[str], target: date) -> CovariateTable:
    if not names:
        return CovariateTable(np.empty((len(history.days) + 1, 0)), [], [])
    dates = [*(day.date for day in history.days), target]
    table = np.array([[history.covariates[name][day] for name in names] for day in dates], float)
    if not (np.abs(table) <= LARGEST).all():
        row, column = np.argwhere(~(np.abs(table) <= LARGEST))[0]
        require_number(f"covariate {names[column]!r} on {dates[row]}", table[row, column])
    suspects, warnings = [], []
    for name, column in zip(names, table.T, strict=True):
        for suspect in list(wild_covariates(name, dates, column)):
            if suspect.entry not in history.confirmed:
                column[dates.index(suspect.date)] = np.nan
                suspects.append(suspect)
        low, high = np.nanmin(column[:-1]), np.nanmax(column[:-1])
        if max(low - column[-1], column[-1] - high) > _FAR_BEYOND * (high - low) > 0:
            warnings.append(
                f"{name} is {column[-1]:,.6g} on {target}, beyond its past range of {low:,.6g} to "
                f"{high:,.6g}; its effect is extrapolated, and the intervals are wider for that"
            )
    return CovariateTable(table[:, ~np.isnan(table[-2:]).any(axis=0)], suspects, warnings)
