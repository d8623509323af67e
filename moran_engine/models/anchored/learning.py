"""The posterior of the hyperparameters, from how well each value would have forecast the past.

The price share, and then the reversion, are judged by the CRPS of past prices. n days at a mean
loss of L count as a likelihood of L ** -n: a Gibbs posterior, which for absolute errors would be
that of Laplace's law. The volatility's two are then judged by Laplace's likelihood of the daily
errors. Each step holds the others at their means so far, works out its likelihood on a small grid,
and weighs samples of the prior by it. A group's periods share their days, so they count as one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from moran_engine.arrays import Floats
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.hyperparameters import HALF_LIVES, SAMPLES, Means, from_prior
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.anchored.smoothing import centred_mean, recency
from moran_engine.models.anchored.volatility import Volatility
from moran_engine.models.protocol import Inputs
from moran_engine.models.sampling import Checkpoint

_GRIDS = {
    "price_share": np.array([0.0, 0.2, 0.45, 0.7, 0.95]),
    "reversion": np.array([0.05, 0.25, 0.45, 0.65, 0.85, 1.0]),
    "volatility_share": np.array([0.0, 0.3, 0.6, 0.8, 0.9, 1.0]),
    "volatility_half_life": HALF_LIVES,
}
_HORIZONS = (1, 4)  # at which the reversion is judged
_SCORED_DAYS = 365
_MEMORY = 200.0
_LOCAL = 30.0  # half-life of the daily changes in whose units a day's loss counts
_REPLAYED = (np.arange(30) + 0.5) / 30  # the quantiles of the errors that stand for them all
_PROPOSALS = 20 * SAMPLES


def learn(
    periods: Sequence[Inputs], rng: np.random.Generator, checkpoint: Checkpoint
) -> dict[str, Floats]:
    samples = from_prior(_PROPOSALS, rng)

    def update(names: Sequence[str], tables: ArrayLike) -> Means:
        """From each period's log likelihoods on the grid of these parameters."""
        grid = [_GRIDS[name] for name in names]
        likelihood = RegularGridInterpolator(
            grid, np.asarray(tables).mean(axis=0), bounds_error=False, fill_value=None
        )
        logs = likelihood(np.column_stack([samples[name] for name in names]))
        weights = np.exp(logs - logs.max())
        rows = rng.choice(len(weights), len(weights), p=weights / weights.sum())
        samples.update({name: samples[name][rows] for name in names})
        return Means.of(samples)

    def taken_apart(inputs: Inputs, price_share: float) -> Pulls:
        checkpoint()
        grid = PriceGrid.of(inputs.history, inputs.sides, price_share)
        return Pulls.of(AnchorSeries.of(grid, inputs))

    means = Means.of(samples)
    tables = [
        [_price_likelihood(taken_apart(one, share), means, 1) for share in _GRIDS["price_share"]]
        for one in periods
    ]
    means = update(["price_share"], tables)
    pulls = [taken_apart(one, means.price_share) for one in periods]
    tables = [
        [_price_likelihood(one, replace(means, reversion=r), horizon) for r in _GRIDS["reversion"]]
        for one in pulls
        for horizon in _HORIZONS
    ]
    means = update(["reversion"], tables)
    names = ["volatility_share", "volatility_half_life"]
    update(names, [_volatility_likelihood(one, means.reversion) for one in pulls])
    return {name: values[:SAMPLES] for name, values in samples.items()}


def _price_likelihood(pulls: Pulls, means: Means, horizon: int) -> float:
    """Its logarithm. Where no price changes, the loss is the error in the first part's level."""
    outlook = Outlook.by_prior(pulls, means.reversion, horizon)
    if np.ptp(pulls.series.values[:, -1]):
        volatility = Volatility.of(pulls, means.reversion)
        losses = _crps(
            outlook, volatility.daily(means.volatility_share, means.volatility_half_life)
        )
    else:
        losses = np.abs(outlook.levels[-_SCORED_DAYS:, 0]) / pulls.units[0]
    weights = recency(len(losses), _MEMORY)
    return float(-weights.sum() * np.log(weights @ losses / weights.sum() + 1e-6))


def _crps(outlook: Outlook, volatility: Floats) -> Floats:
    """Half that of each of the latest prices, in units of the daily changes around it."""
    series, targets = outlook.series, outlook.pairs.targets
    now = volatility[outlook.pairs.origins[:-1]]
    then = (now + volatility[targets]) / 2
    ranked = np.argsort(outlook.levels / then / outlook.pulls.units @ series.price_weights)
    scored = np.arange(len(targets))[-_SCORED_DAYS:]
    # Errors of nearly the same rank differ in shape, so each day takes other ones.
    offsets = (scored[:, None] * 0.618 % 1 - 0.5) / len(_REPLAYED)
    replayed = ranked[((_REPLAYED + offsets) * len(ranked)).astype(int)]
    factors = (now[scored, None] / then[replayed])[..., series.parts]
    rows = outlook.expected[scored, None] + factors * outlook.errors[replayed]
    drawn = np.sort(series.prices(rows.reshape(-1, rows.shape[-1])).reshape(replayed.shape))
    prices = series.repricing.prices(series.values[:, -1])
    misses = prices[targets[scored], None] - drawn
    changes = np.abs(np.diff(prices, prepend=prices[1]))[:, None]
    units = centred_mean(changes, series.steps, _LOCAL)[targets[scored], 0] + 0.1 * changes.mean()
    return np.asarray(np.maximum(_REPLAYED * misses, (_REPLAYED - 1) * misses).mean(axis=1) / units)


def _volatility_likelihood(pulls: Pulls, reversion: float) -> Floats:
    """(shares, half-lives) logarithms, with the errors' common scale at its best."""
    volatility, shares = Volatility.of(pulls, reversion), _GRIDS["volatility_share"]
    sizes = volatility.shared(pulls.daily_errors(reversion))[1:, 0]
    weights, table = recency(len(sizes), _MEMORY), np.zeros((len(shares), len(HALF_LIVES)))
    for row, column in np.ndindex(table.shape) if sizes.any() else ():
        expected = volatility.daily(shares[row], HALF_LIVES[column])[:-1, 0]
        scale = weights @ (sizes / expected) / weights.sum()
        table[row, column] = -weights @ np.log(scale * expected)
    return table
