"""A horizon's trials summed up, with a verdict that a trader can read at a glance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.evaluation.scoring import DieboldMariano, diebold_mariano
from moran_engine.evaluation.trial import FORECASTERS, INTERVALS, MEASURES, MODEL
from moran_engine.evaluation.verdict import cover_verdict, loss_verdict, standing

_JUDGED_INTERVAL = 0.9


@dataclass(frozen=True)
class Cover:
    level: float
    cover: float
    width: float


@dataclass(frozen=True, kw_only=True)
class Scores:
    """One forecaster's scores; None where it has none. The tests set the model against it."""

    forecaster: str
    price_mae: float | None
    price_rmse: float | None
    price_crps: float | None
    price_intervals: tuple[Cover, ...]
    curve_error: float | None
    pointwise_band: Cover | None
    simultaneous_band: Cover | None
    mae_test: DieboldMariano | None
    crps_test: DieboldMariano | None
    curve_test: DieboldMariano | None


@dataclass(frozen=True, kw_only=True)
class HorizonReport:
    horizon: int
    target_count: int
    scores: tuple[Scores, ...]  # the model first
    verdict: str
    best_rival: str = ""  # the one that the verdict is about
    best_rival_p_value: float | None = None  # allows for its being picked after the fact


def report(
    measures: Floats, forecasters: Sequence[str], horizon: int, band_level: float
) -> HorizonReport:
    """Sum up the (targets, FORECASTERS, MEASURES) of trials in the order of their days.

    The verdict goes by CRPS, or by curve error where nothing clears.
    """
    scores = tuple(scores_of(measures, name, horizon, band_level) for name in forecasters)
    if any(rival.price_crps is not None for rival in scores[1:]):
        loss, title, intervals, level = "crps", "Price CRPS", "price intervals", _JUDGED_INTERVAL
        hits = _series(measures, MODEL, f"{level} hit")
    else:
        loss, title, intervals, level = "curve", "Curve error", "bands", band_level
        hits = _series(measures, MODEL, "pointwise hit")
    losses = {name: _series(measures, name, loss) for name in forecasters}
    verdict = "Nothing to score: the curves hold no bids."
    if found := standing(losses.pop(MODEL), losses, horizon):
        cover = cover_verdict(intervals, level, hits, horizon)
        verdict = f"{loss_verdict(title, found, horizon)} {cover}".rstrip()
    return HorizonReport(
        horizon=horizon,
        target_count=len(measures),
        scores=scores,
        verdict=verdict,
        best_rival=found.rival if found else "",
        best_rival_p_value=found.p_value if found else None,
    )


def mean_of(measures: Floats, name: str, measure: str) -> float | None:
    values = _series(measures, name, measure)
    return None if np.isnan(values).all() else float(values[~np.isnan(values)].mean())


def compare(measures: Floats, name: str, measure: str, horizon: int) -> DieboldMariano | None:
    """The model against one rival, on the days on which that has the measure."""
    ours, theirs = (_series(measures, who, measure) for who in (MODEL, name))
    return diebold_mariano(ours[~np.isnan(theirs)], theirs[~np.isnan(theirs)], horizon)


def scores_of(measures: Floats, name: str, horizon: int, band_level: float) -> Scores:
    mean = partial(mean_of, measures, name)
    test = partial(compare, measures, name, horizon=horizon)

    def cover(kind: object, level: float) -> Cover | None:
        hit, width = mean(f"{kind} hit"), mean(f"{kind} width")
        return None if hit is None or width is None else Cover(level, hit, width)

    square = mean("square")
    return Scores(
        forecaster=name,
        price_mae=mean("absolute"),
        price_rmse=None if square is None else math.sqrt(square),
        price_crps=mean("crps"),
        price_intervals=tuple(filter(None, (cover(level, level) for level in INTERVALS))),
        curve_error=mean("curve"),
        pointwise_band=cover("pointwise", band_level),
        simultaneous_band=cover("simultaneous", band_level),
        mae_test=test("absolute"),
        crps_test=test("crps"),
        curve_test=test("curve"),
    )


def _series(measures: Floats, name: str, measure: str) -> Floats:
    return measures[:, FORECASTERS.index(name), MEASURES.index(measure)]
