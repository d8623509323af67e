"""One forecast of a whole day, and its rivals', set against what happened."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Day, Period
from moran_engine.evaluation.past import LAST_CURVE, LAST_WEEK, Past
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
    prices: Floats  # (draws, all periods) the model's scenarios


def score_day(
    forecast: DayForecast,
    curves_of: Callable[[Period], Forecast],
    pasts: Mapping[str, Past],
    covariates: Sequence[str] | None,
    realised: Mapping[str, tuple[Day, float | None]],
    band_level: float,
    rng: np.random.Generator,
) -> DayTrial:
    """`pasts`, which end at the origin, and `realised` are by label."""
    steps = max((past.history.steps for past in pasts.values()), key=len)[-WINDOW:]
    shock_days = rng.choice(steps[len(steps) // 10 :], (forecast.horizon, forecast.draws))
    series = {
        label: found
        for label, past in pasts.items()
        if not Period(label).repeated and (found := past.series(covariates, forecast.target))
    }
    ridge = day_ridge(list(series.values()), forecast.draws).T if series else ()
    ridge_draws = dict(zip(series, ridge, strict=True))
    measures, scenarios, truths = {}, [], []
    drawn: dict[str, list[Floats]] = {name: [] for name in DAY_FORECASTERS}
    for period in forecast.periods:
        curves = curves_of(period)
        scenarios.append(cross(curves).prices)
        if period.label in realised and pasts[period.first_pass].history.days:
            past, others = pasts[period.first_pass], {}
            if own := series.get(period.first_pass):
                others = rival_prices(curves, past, own, rng, shock_days)
                others[DAY_RIDGE] = within_range(ridge_draws[period.first_pass], curves)
            trial = score_forecast(curves, past, others, realised[period.label], (), band_level)
            measures[period.label] = trial.measures
            if others and trial.realised_price is not None:
                truths.append(trial.realised_price)
                for name, columns in drawn.items():
                    columns.append(trial.prices if name == MODEL else others[name])
    mean, spread = _score_whole_day(drawn, np.array(truths))
    return DayTrial(measures, mean, spread, np.column_stack(scenarios))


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
