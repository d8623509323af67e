"""One forecast of a whole day, and its rivals', set against what happened."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Day, Period
from moran_engine.evaluation.past import LAST_CURVE, LAST_WEEK, Past
from moran_engine.evaluation.replay import BacktestSettings
from moran_engine.evaluation.rivals.day_ridge import day_ridge
from moran_engine.evaluation.rivals.series import WINDOW
from moran_engine.evaluation.scoring import variogram_score
from moran_engine.evaluation.trial import (
    DAY_RIDGE,
    MODEL,
    WEEKDAY_AR,
    Trial,
    rival_prices,
    score_forecast,
    score_prices,
    within_range,
)
from moran_engine.forecast import DayForecast, Forecast
from moran_engine.forecast.blocks import block_price, daily_spread
from moran_engine.forecast.crossing import cross

# The paper's price rival and the Laplace walk know nothing of how periods move together.
DAY_FORECASTERS = (MODEL, LAST_CURVE, LAST_WEEK, WEEKDAY_AR, DAY_RIDGE)


@dataclass(frozen=True, eq=False)
class DayTrial:
    periods: Mapping[str, Floats]  # the measures of each period that has curves on the target
    mean: Trial  # of the mean price of those that traded; it also holds the variogram score
    spread: Trial  # of their dearest sixth less their cheapest
    prices: Floats  # (draws, all periods) the model's scenarios, if they are to be kept


def score_day(
    forecast: DayForecast,
    curves_of: Callable[[Period], Forecast],
    pasts: Mapping[str, Past],
    covariates: Sequence[str] | None,
    realised: Mapping[str, tuple[Day, float | None]],
    settings: BacktestSettings,
    rng: np.random.Generator,
) -> DayTrial:
    """`pasts`, which end at the origin, and `realised` are by label."""
    of_group = bool(forecast.periods[0].label)
    scored = [
        period
        for period in forecast.periods
        if period.label in realised and pasts[period.first_pass].history.days
    ]
    rivals = _rival_draws(forecast, scored, pasts, covariates, rng)
    trials, scenarios, truths = {}, [], []
    drawn: dict[str, list[Floats]] = {name: [] for name in DAY_FORECASTERS}
    for period in forecast.periods:
        curves = curves_of(period)
        if settings.keep_scenarios:
            scenarios.append(cross(curves).prices)
        if period not in rivals:
            continue
        past, others = pasts[period.first_pass], within_range(rivals[period], curves)
        trial = trials[period.label] = score_forecast(
            curves, past, others, realised[period.label], settings.bids, settings.band_level
        )
        if DAY_RIDGE in others and trial.realised_price is not None:
            truths.append(trial.realised_price)
            for name, columns in drawn.items():
                columns.append(trial.prices if name == MODEL else others[name])
    mean, spread = _score_whole_day(drawn, np.array(truths))
    return DayTrial(
        periods={label: trial.measures for label, trial in trials.items()},
        mean=mean if of_group else trials.get("", mean),
        spread=spread,
        prices=np.column_stack(scenarios) if scenarios else np.empty((0, 0)),
    )


def _rival_draws(
    forecast: DayForecast,
    periods: Sequence[Period],
    pasts: Mapping[str, Past],
    covariates: Sequence[str] | None,
    rng: np.random.Generator,
) -> dict[Period, dict[str, Floats]]:
    """By rival, for each of `periods`. One with too few past prices has no rivals."""
    target, draws = forecast.target, forecast.draws
    series = {
        label: found
        for label, past in pasts.items()
        if not Period(label).repeated and (found := past.series(covariates, target))
    }
    shock_days, ridge_draws = None, {}
    if len(pasts) > 1:
        steps = max((past.history.steps for past in pasts.values()), key=len)[-WINDOW:]
        shock_days = rng.choice(steps[len(steps) // 10 :], (forecast.horizon, draws))
    if forecast.periods[0].label and series:
        ridge_draws = dict(zip(series, day_ridge(list(series.values()), draws).T, strict=True))
    drawn: dict[Period, dict[str, Floats]] = {period: {} for period in periods}
    for period, own in drawn.items():
        if (label := period.first_pass) in series:
            own |= rival_prices(pasts[label], series[label], target, draws, rng, shock_days)
        if label in ridge_draws:
            own[DAY_RIDGE] = ridge_draws[label]
    return drawn


def _score_whole_day(columns: Mapping[str, list[Floats]], truth: Floats) -> tuple[Trial, Trial]:
    if not len(truth):
        nothing = score_prices({MODEL: np.empty(0)}, None, {})
        return nothing, nothing
    days = {name: np.column_stack(found) for name, found in columns.items()}
    whole = {name: day[~np.isnan(day).any(axis=1)] for name, day in days.items()}
    variograms = {
        name: {"variogram": variogram_score(day, truth)}
        for name, day in whole.items()
        if len(whole[MODEL])
    }

    def score(read: Callable[[Floats], Floats], others: Mapping[str, dict[str, float]]) -> Trial:
        drawn = {name: read(day) for name, day in days.items()}
        return score_prices(drawn, float(read(truth)), others)

    return score(block_price, variograms), score(daily_spread, {})
