"""A horizon's trials summed up, with a verdict that a trader can read at a glance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.evaluation.scoring import DieboldMariano, diebold_mariano
from moran_engine.evaluation.trial import FORECASTERS, INTERVALS, MEASURES, MODEL

_SIGNIFICANT = 0.05
_ENOUGH = 30  # targets
_COVER_SLACK = 0.05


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


def report(measures: Floats, horizon: int, band_level: float) -> HorizonReport:
    """Sum up the (targets, FORECASTERS, MEASURES) of trials in the order of their days."""
    scores = tuple(scores_of(measures, name, horizon, band_level) for name in FORECASTERS)
    return HorizonReport(
        horizon=horizon,
        target_count=len(measures),
        scores=scores,
        verdict=verdict(scores, len(measures)),
    )


def mean_of(measures: Floats, name: str, measure: str) -> float | None:
    values = measures[:, FORECASTERS.index(name), MEASURES.index(measure)]
    return None if np.isnan(values).all() else float(values[~np.isnan(values)].mean())


def compare(measures: Floats, name: str, measure: str, horizon: int) -> DieboldMariano | None:
    """The model against one rival, on the days on which that has the measure."""
    ours, theirs = (
        measures[:, FORECASTERS.index(who), MEASURES.index(measure)] for who in (MODEL, name)
    )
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


def verdict(scores: Sequence[Scores], count: int) -> str:
    """Set the model against its best rival: by CRPS, or by curve error where nothing clears."""
    if count < _ENOUGH:
        return f"Too few targets to judge ({count}); replay {_ENOUGH} or more."
    model = scores[0]
    if any(rival.price_crps is not None for rival in scores[1:]):
        what, ours = "price CRPS", model.price_crps
        contests = [(rival.price_crps, rival.forecaster, rival.crps_test) for rival in scores[1:]]
        spread = "price intervals", next((c for c in model.price_intervals if c.level == 0.9), None)
    else:
        what, ours = "curve error", model.curve_error
        contests = [(rival.curve_error, rival.forecaster, rival.curve_test) for rival in scores[1:]]
        spread = "bands", model.pointwise_band
    scored = [(loss, rival, test) for loss, rival, test in contests if loss is not None]
    if ours is None or not scored:
        return "Nothing to score: the curves hold no bids."
    theirs, rival, test = min(scored, key=lambda contest: contest[0])
    standing = "Better than" if ours < theirs else "Worse than"
    if math.isclose(ours, theirs, abs_tol=1e-9) or (test and test.p_value >= _SIGNIFICANT):
        standing = "Level with"
    margin = f"{ours / theirs - 1:+.0%}" if theirs > 1e-9 else f"{ours:.3g} against none"
    chance = f"p = {test.p_value:.2g}" if test else "untested"
    return (
        f"{standing} the best rival, {rival} ({what} {margin}, {chance}){_cover_verdict(*spread)}."
    )


def _cover_verdict(what: str, cover: Cover | None) -> str:
    if cover is None:
        return ""
    miss = cover.cover - cover.level
    judgement = (
        "hold" if abs(miss) <= _COVER_SLACK else "are too " + ("wide" if miss > 0 else "narrow")
    )
    return f"; its {cover.level:.0%} {what} {judgement}, covering {cover.cover:.0%}"
