"""The paper's two simulation studies: its own model, and a functional autoregression.

The paper scores each forecast against one future. Here each seed's forecast meets many futures of
the true process, which measures the same error with far less luck in it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.forecast.bands import nearest_to_mean, pointwise
from moran_engine.inference import (
    AbcSettings,
    Gamma,
    Posterior,
    Priors,
    ProposalWidths,
    Sampler,
    Thresholds,
    Uniform,
    infer,
    summarise,
)
from moran_engine.inference.summaries import curve_distance, curves_on_grid
from moran_engine.models.sampling import child_seed, resample
from moran_engine.particles import BetaBase, advance, simulate_path

HORIZONS = (1, 3, 10)
TRUTH = {"theta": 10.0, "p": 0.7, "alpha": 0.25, "beta": 0.3}
LEVEL = 0.99

_DAYS, _DRAWS, _FUTURES = 100, 1000, 200
_PERSISTENCE = 0.9  # the second study's `a`, which the paper does not give
_FLAT, _THETA = Uniform(0, 1), Gamma(2, 0.04)

# Particles (days, n) of the past, and a maker of (futures, n) particles at a horizon.
Series = tuple[Floats, Callable[[int], Floats]]


@dataclass(frozen=True)
class Study:
    name: str
    series: Callable[[np.random.Generator], Series]
    settings: AbcSettings  # Algorithm 1 as the paper ran it
    published: Mapping[int, float]  # the paper's distance at each horizon


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlook:
    """One seed's forecast at one horizon. Curves are (grid,)."""

    point: Floats
    lower: Floats
    upper: Floats
    future: Floats  # one of them, to draw
    error: float  # the mean distance from the point curve to a future
    mean_square: float  # the mean of that distance squared
    ideal_error: float  # the error of a forecast that knows the true process
    cover: float


@dataclass(frozen=True)
class Run:
    posterior: Posterior
    outlooks: Mapping[int, Outlook]


def run(study: Study, seed: int, sampler: Sampler = Sampler.SMC, workers: int = 1) -> Run:
    """Simulate, fit and forecast once. SMC takes the paper's priors, and adapts its thresholds."""
    rng = np.random.default_rng(seed)
    past, continue_truly = study.series(rng)
    settings = study.settings
    if sampler == Sampler.SMC:
        settings = replace(AbcSettings(), priors=settings.priors)
    posterior = infer(summarise(past[None]), settings, seed=child_seed(rng), workers=workers)
    outlooks = {}
    for horizon in HORIZONS:
        eta = resample(posterior.samples, _DRAWS, rng)
        drawn = curves_on_grid(_advance(past[-1], eta, horizon, rng))
        true = curves_on_grid(continue_truly(horizon))
        ideal, futures = true[:_DRAWS], true[_DRAWS:]
        point = drawn[nearest_to_mean(drawn)]
        lower, _, upper = pointwise(drawn, LEVEL)
        errors = curve_distance(point, futures)
        outlooks[horizon] = Outlook(
            point=point,
            lower=lower,
            upper=upper,
            future=futures[0],
            error=float(errors.mean()),
            mean_square=float(np.square(errors).mean()),
            ideal_error=float(curve_distance(ideal[nearest_to_mean(ideal)], futures).mean()),
            cover=float(((lower <= futures) & (futures <= upper)).mean()),
        )
    return Run(posterior, outlooks)


def _advance(
    start: Floats, eta: Mapping[str, Floats], horizon: int, rng: np.random.Generator
) -> Floats:
    base = BetaBase(eta["alpha"], eta["beta"])
    return advance(start, eta["theta"], eta["p"], horizon, base, child_seed(rng))


def _own_model(rng: np.random.Generator) -> Series:
    past = simulate_path(500, _DAYS, seed=child_seed(rng), **TRUTH)
    eta = {name: np.full(_DRAWS + _FUTURES, value) for name, value in TRUTH.items()}
    return past, lambda horizon: _advance(past[-1], eta, horizon, rng)


def _autoregression(rng: np.random.Generator) -> Series:
    """Each day mixes in the empirical distribution of 20 new Beta(5, 3) values."""
    n = 1000  # jumps shrink without end, so the paper's tolerance of 0.001 sets n

    def particles(days: Floats) -> Floats:
        ages = np.arange(len(days))[::-1]
        weights = np.where(ages == ages[0], 1, 1 - _PERSISTENCE) * _PERSISTENCE**ages
        order = days.ravel().argsort()
        cumulative = weights.repeat(20)[order].cumsum() / 20
        return np.asarray(days.ravel()[order][cumulative.searchsorted((np.arange(n) + 0.5) / n)])

    noise = rng.beta(5, 3, (_DAYS, 20))

    def continue_truly(horizon: int) -> Floats:
        futures = rng.beta(5, 3, (_DRAWS + _FUTURES, horizon, 20))
        return np.array([particles(np.vstack((noise, future))) for future in futures])

    return np.array([particles(noise[: day + 1]) for day in range(_DAYS)]), continue_truly


OWN_MODEL = Study(
    "The paper's own model",
    _own_model,
    AbcSettings(
        sampler=Sampler.MCMC,
        priors=Priors(_THETA, _FLAT, _FLAT, _FLAT),
        proposal_widths=ProposalWidths(3, 0.15, 0.15, 0.15),
        thresholds=Thresholds(0.35, 0.5, 0.02, relative=True),
    ),
    {1: 0.0101, 3: 0.0137, 10: 0.0453},
)
AUTOREGRESSION = Study(
    "A functional autoregression",
    _autoregression,
    AbcSettings(
        sampler=Sampler.MCMC,
        priors=Priors(_THETA, _FLAT, Gamma(2, 0.25), Gamma(2, 0.25)),
        proposal_widths=ProposalWidths(3, 0.1, 3, 3),
        thresholds=Thresholds(0.15, 1, 0.6, relative=True),
    ),
    {1: 0.00093, 3: 0.00153, 10: 0.00974},
)
