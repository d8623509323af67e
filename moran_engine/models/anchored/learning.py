"""The posterior of the hyperparameters, from how well each value would have forecast the past.

The price share and the reversion are judged by the CRPS of past prices, one and four days ahead,
with n days at a mean loss of L counting as a likelihood of L ** -n (a Gibbs posterior, as in
Bissiri, Holmes and Walker; for an absolute error, this is Laplace's likelihood). The volatility's
two are judged by Laplace's likelihood of the daily errors. Each pair's is worked out on a small
grid, and weighs samples of the prior. A group's periods share their days, so they count as one.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import RectBivariateSpline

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

_PRICE_SHARES = np.array([0.0, 0.3, 0.6, 0.9])
_REVERSIONS = np.array([0.1, 0.35, 0.6, 0.85])
_VOLATILITY_SHARES = np.array([0.0, 0.4, 0.7, 0.9, 1.0])
_HORIZONS = (1, 4)
_SCORED_DAYS = 365
_MEMORY = 200.0
_REPLAYED = 12  # past errors that stand for each past forecast's distribution
_PROPOSALS = 20 * SAMPLES


def learn(
    periods: Sequence[Inputs], rng: np.random.Generator, checkpoint: Checkpoint
) -> dict[str, Floats]:
    prior = from_prior(_PROPOSALS, rng)
    tables = [_forecast_likelihood(inputs, checkpoint) for inputs in periods]
    grid = {"price_share": _PRICE_SHARES, "reversion": _REVERSIONS}
    found = _weighed(prior, grid, np.mean(tables, axis=0), rng)
    means = Means.of({**prior, **found})
    tables = [_volatility_likelihood(inputs, means) for inputs in periods]
    grid = {"volatility_share": _VOLATILITY_SHARES, "volatility_half_life": HALF_LIVES}
    return found | _weighed(prior, grid, np.mean(tables, axis=0), rng)


def _weighed(
    prior: dict[str, Floats], grid: dict[str, Floats], table: Floats, rng: np.random.Generator
) -> dict[str, Floats]:
    """Samples of two parameters, whose log likelihood is known on a grid."""
    likelihood = RectBivariateSpline(*grid.values(), table, kx=2, ky=2)
    logs = likelihood.ev(*(prior[name] for name in grid))
    weights = np.exp(logs - logs.max())
    rows = rng.choice(len(weights), SAMPLES, p=weights / weights.sum())
    return {name: prior[name][rows] for name in grid}


def _pulls(inputs: Inputs, price_share: float) -> tuple[PriceGrid, Pulls]:
    grid = PriceGrid.of(inputs.history, inputs.sides, price_share)
    return grid, Pulls.of(AnchorSeries.of(grid, inputs))


def _forecast_likelihood(inputs: Inputs, checkpoint: Checkpoint) -> Floats:
    """(price shares, reversions) logarithms."""
    losses = np.empty((len(_PRICE_SHARES), len(_REVERSIONS), len(_HORIZONS)))
    for row, share in zip(losses, _PRICE_SHARES, strict=True):
        grid, pulls = _pulls(inputs, share)
        for cell, reversion in zip(row, _REVERSIONS, strict=True):
            checkpoint()
            outlooks = [Outlook.by_prior(pulls, reversion, horizon) for horizon in _HORIZONS]
            cell[:] = [_loss(outlook, grid.clearing) for outlook in outlooks]
    days = recency(min(len(outlooks[0].errors), _SCORED_DAYS), _MEMORY).sum()
    return np.asarray(-days * np.log(losses + 1e-9 * (losses.max() or 1)).mean(axis=-1))


def _loss(outlook: Outlook, prices: Floats | None) -> float:
    """The mean CRPS of past prices, each in units of the daily changes around it.

    Without prices that change, it is the mean error in the first part's level.
    """
    series, targets = outlook.series, outlook.pairs.targets
    weights = recency(len(targets), _MEMORY)[-_SCORED_DAYS:]
    if prices is None or not np.ptp(prices):
        return float(weights @ np.abs(outlook.levels[-_SCORED_DAYS:, 0])) if prices is None else 0.0
    changes = np.abs(np.diff(prices, prepend=prices[1]))[:, None]
    units = (centred_mean(changes, series.steps, 10.0) + 0.1 * changes.mean())[targets]
    errors = outlook.errors / units
    # Evenly spaced ranks of the errors stand for them all, and one stride on for the next day.
    ranked = np.argsort(outlook.levels / units / outlook.pulls.units @ series.price_weights)
    scored = np.arange(len(targets))[-_SCORED_DAYS:]
    shares = (np.arange(_REPLAYED) + (scored[:, None] * 0.618 % 1)) / _REPLAYED
    replayed = errors[ranked[(shares * len(ranked)).astype(int)]]
    rows = outlook.expected[scored, None] + units[scored, None] * replayed
    drawn = np.sort(series.prices(rows.reshape(-1, rows.shape[-1])).reshape(shares.shape))
    misses = prices[targets[scored], None] - drawn
    pinball = np.maximum(shares * misses, (shares - 1) * misses).mean(axis=1)
    return float(weights @ (pinball / units[scored, 0]))


def _volatility_likelihood(inputs: Inputs, means: Means) -> Floats:
    """(volatility shares, half-lives) logarithms, with the errors' common scale at its best."""
    _, pulls = _pulls(inputs, means.price_share)
    volatility = Volatility.of(pulls, means.reversion)
    sizes = volatility.shared(pulls.daily_errors(means.reversion))[1:, 0]
    weights = recency(len(sizes), _MEMORY)
    table = np.zeros((len(_VOLATILITY_SHARES), len(HALF_LIVES)))
    for row, column in np.ndindex(table.shape) if sizes.any() else ():
        expected = volatility.daily(_VOLATILITY_SHARES[row], HALF_LIVES[column])[:-1, 0]
        scale = weights @ (sizes / expected) / weights.sum()
        table[row, column] = -weights @ np.log(scale * expected)
    return table
