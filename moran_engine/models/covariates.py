"""Covariates, lined up with the days of a history."""

from collections.abc import Sequence
from datetime import date
from itertools import compress, filterfalse
from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History
from moran_engine.auction.curves import LARGEST, require_number
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.values import wild_covariates
from moran_engine.errors import MissingValueError
from moran_engine.notices import Code, Notice

_FAR_BEYOND = 0.1  # of the past range; each season sets smaller records


class CovariateTable(NamedTuple):
    """A wild past value is NaN. A covariate with a wild origin or target has no column."""

    names: list[str]
    values: Floats  # (days + 1, names); the last row is the target's
    suspects: list[Suspect]
    notices: list[Notice]


class MissingValue(NamedTuple):
    name: str  # of the covariate
    role: str  # "origin" or "target"
    day: date

    @property
    def reason(self) -> str:
        return f"covariate {self.name!r} has no value for the {self.role} {self.day}"

    def error(self, field: str, advice: str = "set one") -> MissingValueError:
        message = f"{self.reason}; {advice}"
        return MissingValueError(message, field=field, column=self.name, date=self.day)


def missing_values(
    history: History, names: Sequence[str], origin: date, target: date
) -> list[MissingValue]:
    """One for each covariate that a forecast cannot use."""
    by_name = {
        name: MissingValue(name, role, day)
        for name in names
        for role, day in (("origin", origin), ("target", target))
        if day not in history.covariates.get(name, {})
    }
    return list(by_name.values())


def with_covariates(history: History, names: Sequence[str]) -> History:
    """The days that have every covariate; the others count as gaps."""
    dates = [day.date for day in history.days] if names else []
    has_value = (history.covariates[name].__contains__ for name in names)
    lacking = (day for has in has_value for day in filterfalse(has, dates))
    return history.with_days(dict.fromkeys(lacking))


def covariate_table(history: History, names: Sequence[str], target: date) -> CovariateTable:
    if not names:
        return CovariateTable([], np.empty((len(history.days) + 1, 0)), [], [])
    dates = [*(day.date for day in history.days), target]
    columns = (map(history.covariates[name].__getitem__, dates) for name in names)
    table = np.column_stack([np.fromiter(column, float, len(dates)) for column in columns])
    if not (np.abs(table) <= LARGEST).all():
        row, column = np.argwhere(~(np.abs(table) <= LARGEST))[0]
        called = f"covariate {names[column]!r} on {dates[row]}"
        require_number("covariates", table[row, column], called)
    suspects, notices = [], []
    for name, column in zip(names, table.T, strict=True):
        for suspect in list(wild_covariates(name, dates, column)):
            if suspect.entry not in history.confirmed:
                column[dates.index(suspect.date)] = np.nan
                suspects.append(suspect)
        low, high = np.nanmin(column[:-1]), np.nanmax(column[:-1])
        excess = max(low - column[-1], column[-1] - high)
        if excess > _FAR_BEYOND * (high - low) > 0:
            notices.append(
                Notice.of(
                    Code.COVARIATE_EXTRAPOLATED,
                    column=name,
                    dates=[target],
                    severity=excess / (high - low),
                    value=column[-1],
                    low=low,
                    high=high,
                )
            )
    kept = ~np.isnan(table[-2:]).any(axis=0)
    return CovariateTable(list(compress(names, kept)), table[:, kept], suspects, notices)
