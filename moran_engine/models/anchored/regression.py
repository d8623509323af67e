"""Ridge regression that neighbours share, and weights that keep wild days from steering it."""

from collections.abc import Sequence

import numpy as np

from moran_engine.arrays import Floats


def pooled_ridge(
    xs: Sequence[Floats],
    ys: Sequence[Floats],
    weights: Sequence[Floats],
    prior_days: Floats,
    pooling: Floats,
) -> tuple[Floats, Floats]:
    """(sets, terms, outputs) coefficients, and (sets,) the number of terms in effect.

    Each set has (rows, terms) `xs` and (rows, outputs) `ys`, and takes the rows of the others by
    (sets, sets) `pooling`. The prior is 0, and counts as (outputs, terms) `prior_days` typical
    rows, so that no unit of x or y matters.
    """
    weighted = [x.T * own for x, own in zip(xs, weights, strict=True)]
    grams, moments = (
        np.tensordot(pooling, np.array(list(map(np.matmul, weighted, other))), 1)
        for other in (xs, ys)
    )
    sizes = np.sqrt(grams.diagonal(axis1=1, axis2=2))
    silent = sizes <= 1e-9 * sizes.max(axis=1, keepdims=True)
    sizes = np.where(silent, np.inf, sizes)[..., None]  # such a term keeps its prior
    penalties = prior_days / (pooling @ [own.sum() for own in weights])[:, None, None]
    correlations = (grams / sizes / sizes.swapaxes(1, 2))[:, None]
    inverses = np.linalg.inv(correlations + penalties[..., None] * np.eye(len(prior_days.T)))
    coefficients = np.einsum("sokl,slo->sko", inverses, moments / sizes) / sizes
    used = 1 - penalties * inverses.diagonal(axis1=2, axis2=3)
    return coefficients, used.sum(axis=2).mean(axis=1)


def huber_weights(errors: Floats, weights: Floats, bound_in_mean_errors: float) -> Floats:
    """Errors beyond the bound count linearly, so a fit aims nearer the median than the mean."""
    size = np.abs(errors)
    bound = bound_in_mean_errors * (size @ weights) / weights.sum()
    return np.asarray(bound / np.maximum(size, bound)) if bound > 0 else np.ones(len(size))
