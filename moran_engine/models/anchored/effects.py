"""What day types and covariates add to each anchor.

Both the anchors and the known values first lose their local means, so that slow drifts, which
any two series share by chance, cannot pass for effects (Speckman's partial regression).
"""

from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction.calendar import Timeline
from moran_engine.models.anchored.regression import huber_weights
from moran_engine.models.anchored.smoothing import centred_mean, recency

_LOCAL = 5.0  # half-life of the local mean, in trading days
_MEMORY = 270.0
_RIDGE = 0.5  # days of evidence for no effect
_POOLING = 0.25


class _Regression(NamedTuple):
    known: Floats  # (days + 1, terms), the covariates last
    coefficients: Floats  # (terms, columns)
    residuals: Floats  # (days, columns)
    standard: Floats  # (columns,) factors that make the columns comparable
    units: Floats  # (terms,) what the known values were divided by


def known_effects(
    values: Floats, importance: Floats, timeline: Timeline, covariates: Floats
) -> Floats:
    """(days + 1, columns) effects on (days, columns) `values`; the last row is the target's.

    `timeline` and `covariates` (days + 1, names) run to the target too. `importance`
    (columns,) says which columns decide what an outlier, and the week's common pattern, are.
    """
    fitted = _regress(values, importance, timeline, covariates)
    return np.asarray(fitted.known @ fitted.coefficients)


def with_imputed(
    values: Floats, importance: Floats, timeline: Timeline, covariates: Floats
) -> Floats:
    """The covariates with each past NaN replaced by the value that the day's curves suggest.

    That is the neighbours' value, moved by the posterior mean of its distance from them. A strong
    covariate is so read off the curves, and a weak one leaves the day's own error in place.
    """
    unknown, filled = np.isnan(covariates), covariates.copy()
    days, names = np.flatnonzero(unknown.any(axis=1)), covariates.shape[1]
    for column, lacking in zip(filled.T, unknown.T, strict=True):
        steps = timeline.steps
        column[lacking] = np.interp(steps[lacking], steps[~lacking], column[~lacking])
    # A term for each such day takes up all that is unusual about it.
    own_terms = np.arange(len(filled))[:, None] == days
    fitted = _regress(values, importance, timeline, np.hstack((own_terms, filled)))
    effects = (fitted.coefficients * fitted.standard)[-len(days) - names :]
    units = fitted.units[-len(days) - names :]
    unusual, slopes = effects[: len(days)] / units[: len(days), None], effects[len(days) :]
    for name, slope in enumerate(slopes):
        if strength := slope @ slope:
            noise = (fitted.residuals * fitted.standard @ slope / strength).var()
            distance = unusual @ slope / strength / (1 + noise) * units[len(days) + name]
            filled[days, name] += distance * unknown[days, name]
    return filled


def _regress(
    values: Floats, importance: Floats, timeline: Timeline, covariates: Floats
) -> _Regression:
    past, week = timeline.steps[:-1], timeline.week
    # A holiday has a Sunday's type, and one more term learns how it differs.
    holidays = timeline.holidays[:, None] if timeline.holidays.any() else covariates[:, :0]
    known = np.hstack((np.eye(week)[timeline.day_types], holidays, covariates - covariates[-2]))
    x, y = (part - centred_mean(part, past, _LOCAL) for part in (known[:-1], values))
    indicators = week + holidays.shape[1]
    units = np.concatenate((np.ones(indicators), _unit(x[:, indicators:])))
    x, known = x / units, known / units
    standard = np.sqrt(importance) / _unit(y)

    def solve(weights: Floats) -> Floats:
        weighted = x.T * weights
        return np.asarray(np.linalg.solve(weighted @ x + _RIDGE * np.eye(len(units)), weighted @ y))

    weights = recency(len(past), _MEMORY)
    outlyingness = np.linalg.norm((y - x @ solve(weights)) * standard, axis=1)
    effects = solve(weights * huber_weights(outlyingness, weights))
    # One pattern, such as working day against weekend, runs through all anchors: lean on it.
    weekly = effects[:week] - effects[:week].mean(axis=0)
    pattern = np.linalg.svd(weekly * standard, full_matrices=False)[0][:, :1]
    effects[:week] = (1 - _POOLING) * weekly + _POOLING * pattern @ (pattern.T @ weekly)
    return _Regression(known, effects, y - x @ effects, standard, units)


def _unit(columns: Floats) -> Floats:
    spread = columns.std(axis=0)
    return np.where(spread > 0, spread, 1.0)
