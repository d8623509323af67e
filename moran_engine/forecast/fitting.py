"""From a history to a fit. There is one path: a market is a day of one period.

The periods of an auction have the same bidders, so they share their hyperparameters and one
posterior for each side. Neighbours tell much the same, so a few periods across the day are read.
The particles are fitted to the mean of their summaries, with no more simulations than one market's.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

from moran_engine.auction import GroupHistory, History, Side
from moran_engine.cleaning import findings
from moran_engine.cleaning.screening import clean, of_whole_days
from moran_engine.errors import MissingValueError
from moran_engine.forecast import history_notices
from moran_engine.forecast.preparation import latest_days, latest_inputs, long_enough, model_for
from moran_engine.forecast.side_fitting import Monitor, Observed, fit_sides
from moran_engine.inference import Progress, summarise
from moran_engine.inference.summaries import pooled
from moran_engine.models.protocol import DayModel
from moran_engine.models.sampling import Checkpoint
from moran_engine.models.settings import LOOKBACK, MIN_DAYS, Fit, FitSettings
from moran_engine.notices import Notice, of_periods

_PERIODS_READ = 8
_FEWEST_DAYS_READ = 365  # of each


def fit_model(
    history: History,
    settings: FitSettings | None = None,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Fit:
    """Fit each side that has curves.

    `monitor` hears of progress several times a second, perhaps from another thread. It returns
    False once the time is up, and the fit then ends with what it has; to cancel, it raises.
    """
    return fit_group(GroupHistory.of_market(history), settings, workers=workers, monitor=monitor)


def fit_group(
    group: GroupHistory,
    settings: FitSettings | None = None,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Fit:
    """Fit both sides of every period. `workers` and `monitor` are as in `fit_model`."""

    def checkpoint() -> None:
        """The monitor may cancel the steps before the simulations, but not cut them short."""
        if monitor:
            monitor(Progress(0, 0, 0))

    settings = checked_settings(group, settings or FitSettings())
    model, sides = model_for(group, settings), group.sides
    read, notices = _read(group, checkpoint)
    n = model.particles(max(read, key=lambda one: len(one.days)), sides, settings)
    inputs = [latest_inputs(one, sides, settings.covariates or ())[0] for one in read]
    learnt = model.learn(inputs, np.random.default_rng([settings.seed, 1]), checkpoint)
    posteriors = fit_sides(_observed(model, read, sides, n, workers), settings, workers, monitor)
    for side, posterior in posteriors.items():
        notices += [one.prefixed(f"{side}: ", subject=side) for one in posterior.notices]
    return Fit(
        settings=settings,
        last_date=max(
            one.complete(sides).days[-1].date for one in long_enough(group, sides).values()
        ),
        particles=n,
        posteriors=posteriors,
        notices=tuple(notices),
        hyperparameters=learnt,
    )


def check_fit(history: History | GroupHistory, settings: FitSettings) -> None:
    """Raise at once what a fit would raise before its first simulation."""
    checked_settings(GroupHistory.of_any(history), settings)


def checked_settings(group: GroupHistory, settings: FitSettings) -> FitSettings:
    """With the model's defaults, so that the stored settings say what was used."""
    model, histories = model_for(group, settings), long_enough(group, group.sides).values()
    covariates = {name: values for one in histories for name, values in one.covariates.items()}
    for name in settings.covariates or ():
        if not covariates.get(name):
            stored = ", ".join(map(repr, sorted(covariates))) or "none"
            raise MissingValueError(
                f"the market has no covariate {name!r} (it has {stored}); set its values first",
                field="covariates",
                column=name,
            )
    longest = replace(max(histories, key=lambda one: len(one.days)), covariates=covariates)
    return replace(settings, **model.defaults(longest, settings))


def days_read(periods: int) -> int:
    """How many of each period's latest days a fit reads."""
    return max(LOOKBACK // periods, _FEWEST_DAYS_READ)


def _read(group: GroupHistory, checkpoint: Checkpoint) -> tuple[list[History], list[Notice]]:
    """The clean histories of the periods that the fit learns from, and the notices of them all."""
    sides = group.sides
    histories = long_enough(group, sides)
    count = min(len(histories), _PERIODS_READ)
    chosen = {(2 * place + 1) * len(histories) // (2 * count) for place in range(count)}
    read, suspects, notices = [], {}, {}
    for place, (period, history) in enumerate(histories.items()):
        checkpoint()
        whole = latest_days(history.complete(sides), sides, days_read(count))
        found = clean(whole.until(whole.days[-1].date), sides, MIN_DAYS)
        suspects[period.label] = found.suspects
        notices[period.label] = list(history_notices.of_length(found.history))
        if place in chosen:
            read.append(found.history)
    all_suspects = [*findings.of_group(suspects), *of_whole_days(group)]
    return read, [*findings.notices(all_suspects), *of_periods(notices)]


def _observed(
    model: DayModel, read: Sequence[History], sides: tuple[Side, ...], n: int, workers: int
) -> dict[Side, Observed]:
    """Together, the periods show the particles as many curves as one market would."""
    days = LOOKBACK // len(read)
    recent = [one.window(max(len(one.days) - days, 0), len(one.days)) for one in read]

    def observe(history: History, side: Side) -> Observed:
        shapes, atoms = model.shapes(history, sides, side, n)
        return summarise(shapes, np.diff(history.steps[-shapes.shape[1] :]) == 1), atoms

    tasks = (delayed(observe)(history, side) for history in recent for side in sides)
    found = Parallel(workers, require="sharedmem")(tasks)
    return {side: _pooled(found[place :: len(sides)]) for place, side in enumerate(sides)}


def _pooled(periods: Sequence[Observed]) -> Observed:
    if len(periods) == 1:
        return periods[0]
    summaries, tables = zip(*periods, strict=True)
    if tables[0] is None:
        return pooled(summaries), None
    size = len(tables[0])
    return pooled(summaries), np.quantile(tables, (np.arange(size) + 0.5) / size)
