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
from moran_engine.models.anchored.constants import Constants
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.hyperparameters import Means, from_prior
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.anchored.smoothing import centred_mean, recency
from moran_engine.models.anchored.volatility import Volatility
from moran_engine.models.protocol import Inputs
from moran_engine.models.sampling import Checkpoint

_GOLDEN_RATIO = 0.618  # its multiples spread evenly over [0, 1)


def learn(
    periods: Sequence[Inputs],
    constants: Constants,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> dict[str, Floats]:
    own = constants.learning
    samples = from_prior(own.proposals_per_sample * own.samples, constants, rng)
    grids = {
        "price_share": own.price_share_grid,
        "reversion": own.reversion_grid,
        "volatility_share": own.volatility_share_grid,
        "volatility_half_life": constants.volatility.recent_half_lives_days,
    }

    def update(names: Sequence[str], tables: ArrayLike) -> Means:
        """From each period's log likelihoods on the grid of these parameters."""
        grid = [grids[name] for name in names]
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
        grid = PriceGrid.of(inputs.history, inputs.sides, price_share, constants)
        return Pulls.of(AnchorSeries.of(grid, inputs))

    means = Means.of(samples)
    tables = [
        [
            _price_likelihood(taken_apart(one, share), means, own.price_share_horizon_days)
            for share in own.price_share_grid
        ]
        for one in periods
    ]
    means = update(["price_share"], tables)
    pulls = [taken_apart(one, means.price_share) for one in periods]
    tables = [
        [_price_likelihood(one, replace(means, reversion=r), horizon) for r in own.reversion_grid]
        for one in pulls
        for horizon in own.reversion_horizons_days
    ]
    means = update(["reversion"], tables)
    names = ["volatility_share", "volatility_half_life"]
    update(names, [_volatility_likelihood(one, means.reversion) for one in pulls])
    return {name: values[: own.samples] for name, values in samples.items()}


def _price_likelihood(pulls: Pulls, means: Means, horizon: int) -> float:
    """Its logarithm. Where no price changes, the loss is the error in the first part's level."""
    constants = pulls.series.constants.learning
    outlook = Outlook.by_prior(pulls, means.reversion, horizon)
    if np.ptp(pulls.series.values[:, -1]):
        volatility = Volatility.of(pulls, means.reversion)
        losses = _crps(
            outlook, volatility.daily(means.volatility_share, means.volatility_half_life)
        )
    else:
        losses = np.abs(outlook.levels[-constants.scored_days :, 0]) / pulls.units[0]
    weights = recency(len(losses), constants.evidence_half_life_days)
    return float(-weights.sum() * np.log(weights @ losses / weights.sum() + 1e-6))


def _crps(outlook: Outlook, volatility: Floats) -> Floats:
    """Half that of each of the latest prices, in units of the daily changes around it."""
    series, targets = outlook.series, outlook.pairs.targets
    constants = series.constants.learning
    quantiles = (np.arange(constants.replayed_errors) + 0.5) / constants.replayed_errors
    now = volatility[outlook.pairs.origins[:-1]]
    then = (now + volatility[targets]) / 2
    ranked = np.argsort(outlook.levels / then / outlook.pulls.units @ series.price_weights)
    scored = np.arange(len(targets))[-constants.scored_days :]
    # Errors of nearly the same rank differ in shape, so each day takes other ones.
    offsets = (scored[:, None] * _GOLDEN_RATIO % 1 - 0.5) / len(quantiles)
    replayed = ranked[((quantiles + offsets) * len(ranked)).astype(int)]
    factors = (now[scored, None] / then[replayed])[..., series.parts]
    rows = outlook.expected[scored, None] + factors * outlook.errors[replayed]
    drawn = np.sort(series.prices(rows.reshape(-1, rows.shape[-1])).reshape(replayed.shape))
    prices = series.repricing.prices(series.values[:, -1])
    misses = prices[targets[scored], None] - drawn
    changes = np.abs(np.diff(prices, prepend=prices[1]))[:, None]
    local = centred_mean(changes, series.steps, constants.loss_unit_half_life_days)
    units = local[targets[scored], 0] + constants.loss_unit_share_of_mean_change * changes.mean()
    return np.asarray(np.maximum(quantiles * misses, (quantiles - 1) * misses).mean(axis=1) / units)


def _volatility_likelihood(pulls: Pulls, reversion: float) -> Floats:
    """(shares, half-lives) logarithms, with the errors' common scale at its best."""
    volatility, constants = Volatility.of(pulls, reversion), pulls.series.constants.learning
    shares, half_lives = constants.volatility_share_grid, volatility.half_lives
    sizes = volatility.shared(pulls.daily_errors(reversion))[1:, 0]
    weights = recency(len(sizes), constants.evidence_half_life_days)
    table = np.zeros((len(shares), len(half_lives)))
    for row, column in np.ndindex(table.shape) if sizes.any() else ():
        expected = volatility.daily(shares[row], half_lives[column])[:-1, 0]
        scale = weights @ (sizes / expected) / weights.sum()
        table[row, column] = -weights @ np.log(scale * expected)
    return table
