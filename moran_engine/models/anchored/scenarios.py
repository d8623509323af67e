"""Scenarios: what all periods of a day share in one draw.

A scenario is a past date, whose errors every period replays; a second date, a little of which is
mixed in so that draws reach beyond the days on record; and a sign and a scale, for what a short
history cannot know. So a scenario's periods move together as they did on a real day. A single
market is a day of one period.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.models.anchored.constants import Constants, ScenarioConstants
from moran_engine.models.anchored.residuals import Residuals, date_weights


def draw_residuals(
    periods: Sequence[Residuals], draws: int, constants: Constants, rng: np.random.Generator
) -> Iterator[Floats]:
    """Each period's (draws, columns) errors on the target day."""
    dates = np.unique(np.concatenate([one.dates for one in periods]))
    replayed = _systematic(date_weights(len(dates), constants.residuals), draws, rng)
    multiples = rng.standard_normal((draws, 1))
    mixed_in = rng.permutation(replayed)
    freedom = max(one.independent for one in periods) + constants.scenarios.scale_prior_errors
    scales = np.sqrt(freedom / rng.chisquare(freedom, draws))
    seen = max(one.count / one.outlook.pairs.lag for one in periods)
    symmetry = constants.scenarios.symmetry_prior_errors
    signs = np.where(2 * rng.random(draws) < symmetry / (symmetry + seen), -1, 1)

    for period, rows in zip(periods, _rows_by_date(periods, dates), strict=True):
        errors, blur = period.errors, constants.scenarios.blur_bandwidth_factor * period.count**-0.2
        # Dividing by the root keeps the covariance as it was.
        drawn = errors[rows[replayed]] + blur * multiples * errors[rows[mixed_in]]
        widening = _scale_uncertainty(period, scales, freedom, constants.scenarios)
        yield (signs * widening / np.hypot(1, blur))[:, None] * drawn


def _systematic(weights: Floats, draws: int, rng: np.random.Generator) -> Ints:
    """Rows in proportion to their weights, with far less noise than independent picks."""
    rows = weights.cumsum()[:-1].searchsorted((np.arange(draws) + rng.random()) / draws)
    return rng.permutation(rows)


def _rows_by_date(periods: Sequence[Residuals], dates: Ints) -> Ints:
    """(periods, dates) the row of its own errors that each period replays for each date.

    A period without an error on a date looks at the nearest period that has one, and takes its
    own error that is most like that, each in its period's standard deviations.
    """
    rows = np.full((len(periods), len(dates)), -1)
    standard = np.zeros((*rows.shape, periods[0].levels.shape[1]))
    for place, period in enumerate(periods):
        own, spread = dates.searchsorted(period.dates), period.levels.std(axis=0)
        rows[place, own] = np.arange(len(own))
        standard[place, own] = period.levels / np.where(spread > 0, spread, 1)
    known = rows >= 0
    for place in np.flatnonzero(~known.all(axis=1)).tolist():
        missing = np.flatnonzero(~known[place])
        nearest_first = np.abs(np.arange(len(periods)) - place).argsort(kind="stable")
        nearest = nearest_first[known[:, missing][nearest_first].argmax(axis=0)]
        wanted, own = standard[nearest, missing], standard[place, known[place]]
        rows[place, missing] = (np.square(own).sum(axis=1) - 2 * wanted @ own.T).argmin(axis=1)
    return rows


def _scale_uncertainty(
    period: Residuals, scales: Floats, freedom: float, constants: ScenarioConstants
) -> Floats:
    """(draws,) factors for an uncertain scale, as in Student's t, and for errors having been
    measured on the days that the coefficients were fitted to. Both fade as the history grows.

    `scales` have `freedom` degrees. A period with fewer takes them further from 1.
    """
    terms, independent = period.outlook.freedom, period.independent
    errors = independent + constants.errors_added_per_term * terms
    optimism = 1 + constants.widening_per_term * terms / errors
    own_freedom = independent + constants.scale_prior_errors
    return np.asarray(optimism * scales ** np.sqrt(freedom / own_freedom))
