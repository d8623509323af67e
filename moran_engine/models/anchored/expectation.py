"""The expected columns, one horizon on, from every past origin and from today's.

The prior of `reversion` gives a first expectation, and a ridge regression corrects its levels. It
takes their errors from the pulls on all levels, from how the origin's four quarters, its last hours
and the neighbouring periods stood, and from the change in the known effects. Neighbours pool their
evidence. So a few coefficients do the work of the thousands in a full vector autoregression.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.anchored.neighbours import closeness, means_over_periods
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.regression import huber_weights, pooled_ridge
from moran_engine.models.anchored.smoothing import recency


def with_levels_corrected(first: Sequence[Outlook]) -> list[Outlook]:
    """From the outlooks of a day's periods, in its order."""
    moves, freedom = _level_moves(first, list(_level_terms(first)))
    return [
        outlook.moved(move[:, outlook.series.parts], float(terms))
        for outlook, move, terms in zip(first, moves, freedom, strict=True)
    ]


def _level_terms(periods: Sequence[Outlook]) -> Iterator[Floats]:
    """Each period's (pairs + 1, terms, parts) regressors at its origins, its own pulls first."""
    constants = periods[0].series.constants.corrections
    count, pulls = len(periods), [one.pulls.levels / one.pulls.units for one in periods]
    starts, ends = np.arange(count) / count, np.arange(1, count + 1) / count
    day_parts = np.array(constants.day_parts_hours) / 24
    # On a day that lacks all periods of a part, the others stand in.
    weights = [np.tile((ends > a) & (starts < b), (count, 1)) + 1e-9 for a, b in day_parts]
    width = max(constants.neighbour_width_hours / 24, constants.min_neighbour_width_periods / count)
    weights.append(closeness(count, width))
    read = [own[constants.context_mean_index] for own in pulls]
    steps = [one.series.steps for one in periods]
    means = [means_over_periods(read, steps, one) for one in weights if count > 1]
    for place, one in enumerate(periods):
        terms = np.stack([*pulls[place], *(mean[place] - read[place] for mean in means)], axis=1)
        known, origins = one.pulls.known, one.pairs.origins
        change = one.series.levels(
            known[np.append(one.pairs.targets, -1)] - known[origins], origins
        )
        yield np.concatenate((terms[origins], change[:, None] / one.pulls.units), axis=1)


def _level_moves(
    periods: Sequence[Outlook], terms: Sequence[Floats]
) -> tuple[list[Floats], Floats]:
    """Each period's (pairs + 1, parts) moves, and the number of terms that it has in effect."""
    constants = periods[0].series.constants.corrections
    _, count, parts = terms[0].shape
    of_context = np.repeat(np.arange(count) >= len(periods[0].pulls.levels), parts)
    crosswise = np.tile(np.eye(parts) == 0, count)
    days = np.where(
        of_context,
        np.where(crosswise, constants.cross_context_prior_days, constants.own_context_prior_days),
        np.where(crosswise, constants.cross_pull_prior_days, constants.own_pull_prior_days),
    )
    days = days * np.sqrt(min(one.pairs.lag for one in periods))  # overlapping errors tell less
    xs = [one.reshape(len(one), -1) for one in terms]
    ys = [one.levels / one.pulls.units for one in periods]
    weights = recent = [_recency(one) for one in periods]
    past, bound = [x[:-1] for x in xs], constants.huber_bound_in_mean_errors
    pooling = closeness(len(periods), constants.pooling_width_hours / 24)
    for remaining in range(constants.reweighting_rounds, -1, -1):
        coefficients, freedom = pooled_ridge(past, ys, weights, days, pooling)
        fitted = [x @ own for x, own in zip(xs, coefficients, strict=True)]
        if remaining:
            weights = [
                own * huber_weights(np.abs(y - fit[:-1]) @ one.series.price_weights, own, bound)
                for one, y, fit, own in zip(periods, ys, fitted, recent, strict=True)
            ]
    return [fit * one.pulls.units for one, fit in zip(periods, fitted, strict=True)], freedom


def _recency(outlook: Outlook) -> Floats:
    half_life = outlook.series.constants.corrections.evidence_half_life_days
    return recency(len(outlook.pairs.targets), half_life)
