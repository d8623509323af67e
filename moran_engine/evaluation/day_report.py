"""A horizon's whole-day trials summed up: for all periods together, for each, and for the day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.evaluation.day_trial import DAY_FORECASTERS, DayTrial
from moran_engine.evaluation.report import (
    HorizonReport,
    Scores,
    compare,
    mean_of,
    report,
    scores_of,
)
from moran_engine.evaluation.scoring import DieboldMariano
from moran_engine.evaluation.trial import FORECASTERS, MARKET_FORECASTERS
from moran_engine.forecast.blocks import block_price


@dataclass(frozen=True)
class PeriodReport:
    label: str
    report: HorizonReport


@dataclass(frozen=True)
class VariogramScore:
    forecaster: str
    score: float | None
    test: DieboldMariano | None  # of the model against this rival


@dataclass(frozen=True, kw_only=True)
class DayReport(HorizonReport):
    """Its `scores` are of all periods. Each day counts once, since its periods miss together."""

    periods: tuple[PeriodReport, ...]
    mean: tuple[Scores, ...]
    spread: tuple[Scores, ...]
    variogram: tuple[VariogramScore, ...]


def market_report(
    trials: Sequence[DayTrial], labels: Sequence[str], horizon: int, band_level: float
) -> HorizonReport:
    """A market's one period has no whole day to be scored as."""
    (label,) = labels
    measures = np.array([trial.periods[label] for trial in trials])
    return report(measures, MARKET_FORECASTERS, horizon, band_level)


def day_report(
    trials: Sequence[DayTrial], labels: Sequence[str], horizon: int, band_level: float
) -> DayReport:
    def scores(measures: Floats) -> tuple[Scores, ...]:
        return tuple(scores_of(measures, name, horizon, band_level) for name in DAY_FORECASTERS)

    days = np.array([_mean(np.array(list(trial.periods.values()))) for trial in trials])
    means = np.array([trial.mean.measures for trial in trials])
    return DayReport(
        **vars(report(days, FORECASTERS, horizon, band_level)),
        periods=tuple(
            PeriodReport(label, report(np.array(found), FORECASTERS, horizon, band_level))
            for label in labels
            if (found := [trial.periods[label] for trial in trials if label in trial.periods])
        ),
        mean=scores(means),
        spread=scores(np.array([trial.spread.measures for trial in trials])),
        variogram=tuple(
            VariogramScore(
                name, mean_of(means, name, "variogram"), compare(means, name, "variogram", horizon)
            )
            for name in DAY_FORECASTERS
        ),
    )


def _mean(measures: Floats) -> Floats:
    """Over the first axis, of what is not NaN."""
    return block_price(np.moveaxis(measures, 0, -1))
