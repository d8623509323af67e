"""One fit for all periods of a group.

The periods of an auction have the same bidders, so they share their hyperparameters and one
posterior for each side. Neighbours tell much the same, so a few periods across the day are read.
The particles are fitted to the mean of their summaries, with no more simulations than one market's.
"""

from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

from moran_engine.auction import GroupHistory, History, Side
from moran_engine.cleaning.screening import clean
from moran_engine.errors import InsufficientDataError, InvalidInputError
from moran_engine.forecast.fitting import (
    Monitor,
    Observed,
    fit_sides,
    hyperparameters,
    in_effect,
    observed,
    require_stored,
)
from moran_engine.forecast.preparation import history_warnings
from moran_engine.inference.summaries import pooled
from moran_engine.models.protocol import DayModel
from moran_engine.models.settings import LOOKBACK, MIN_DAYS, Fit, FitSettings
from moran_engine.models.table import Model, load

_BOTH = tuple(Side)
_PERIODS_READ = 8
_FEWEST_DAYS_READ = 365  # of each


def day_model(model: Model) -> DayModel:
    found = load(model)
    if not isinstance(found, DayModel):
        raise InvalidInputError(
            f"{found.title} does not know how periods move together, so it cannot forecast a "
            "group; fit it to one period's market, or use the default model"
        )
    return found


def check_group_fit(group: GroupHistory, settings: FitSettings) -> None:
    """Raise at once what `fit_group` would raise before its first simulation."""
    day_model(settings.model)
    require_stored(_longest(group), settings.covariates or ())


def fit_group(
    group: GroupHistory,
    settings: FitSettings | None = None,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Fit:
    """Fit both sides of every period. `workers` and `monitor` are as in `fit_model`."""
    settings = settings or FitSettings()
    check_group_fit(group, settings)
    longest = _longest(group)
    settings = in_effect(longest, settings)
    n = load(settings.model).particles(longest, _BOTH, settings)
    histories = _long_enough(group)
    count = min(len(histories), _PERIODS_READ)
    chosen = [histories[(2 * place + 1) * len(histories) // (2 * count)] for place in range(count)]
    read = [_as_read(history, days_read(count)) for history in chosen]
    learnt = hyperparameters(read, _BOTH, settings, monitor)
    # Together, these show the particles as many curves as one market would.
    recent = [one.window(max(len(one.days) - LOOKBACK // count, 0), len(one.days)) for one in read]

    def observe(side: Side) -> Observed:
        tasks = (delayed(observed)(history, _BOTH, settings, n, side) for history in recent)
        summaries, tables = zip(*Parallel(workers, require="sharedmem")(tasks), strict=True)
        if tables[0] is None:
            return pooled(summaries), None
        size = len(tables[0])
        return pooled(summaries), np.quantile(tables, (np.arange(size) + 0.5) / size)

    by_side = {side: observe(side) for side in _BOTH}
    last_date = max(history.days[-1].date for history in histories)
    fit = fit_sides(by_side.__getitem__, _BOTH, settings, n, last_date, workers, monitor)
    return replace(
        fit, warnings=(*history_warnings(longest), *fit.warnings), hyperparameters=learnt
    )


def days_read(periods: int) -> int:
    """How many of each period's latest days a fit reads."""
    return max(LOOKBACK // periods, _FEWEST_DAYS_READ)


def _as_read(history: History, days: int) -> History:
    latest = replace(history, days=history.days[-days:]).until(history.days[-1].date)
    return clean(latest, _BOTH, MIN_DAYS).history


def _long_enough(group: GroupHistory) -> list[History]:
    return [history for history in group.histories.values() if len(history.days) >= MIN_DAYS]


def _longest(group: GroupHistory) -> History:
    """The longest history, with every covariate that any period has."""
    histories = _long_enough(group)
    if not histories:
        most = max((len(history.days) for history in group.histories.values()), default=0)
        raise InsufficientDataError(
            f"no period has more than {most} days with demand and supply curves, and at least "
            f"{MIN_DAYS} are needed; push more days"
        )
    covariates = {name: values for one in histories for name, values in one.covariates.items()}
    return replace(max(histories, key=lambda one: len(one.days)), covariates=covariates)
