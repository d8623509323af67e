"""What the model has learnt of each covariate, in the terms of a trader."""

from collections.abc import Iterator

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.anchored.constants import Constants
from moran_engine.models.anchored.effects import Effects
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.anchored.smoothing import recency
from moran_engine.models.protocol import Inputs, Response


def responses(inputs: Inputs, price_share: float, constants: Constants) -> Iterator[Response]:
    """Each covariate's effect once a value has lasted some days, with all else as of late."""
    grid = PriceGrid.of(inputs.history, inputs.sides, price_share, constants)
    effects = Effects.of(AnchorSeries.of(grid, inputs))
    series = effects.series
    lately = recency(len(grid.moves), constants.responses.mean_curve_half_life_days)
    for name, past in enumerate(series.covariates[:-1, : inputs.covariates.shape[1]].T):
        values = np.unique(np.quantile(past, constants.responses.shown_quantiles, method="nearest"))
        reference = float(np.quantile(past, 0.5, method="nearest"))
        without = series.values - effects.contrasts(name, past, reference) @ effects.coefficients
        usual = np.average(without, axis=0, weights=lately)[None]
        contrasts = effects.contrasts(name, values, reference)
        rows = usual + contrasts @ effects.coefficients
        at = series.prices(usual)[0] if grid.clearing is not None else np.median(series.anchors)
        quantities = _quantities(series, rows, at) - _quantities(series, usual, at)
        price = lower = upper = None
        if grid.clearing is not None:
            price = series.prices(rows) - at
            lower, upper = _intervals(effects, rows, contrasts) - at
        yield Response(
            values=values,
            reference=reference,
            quantities=dict(zip(inputs.sides, quantities, strict=True)),
            price=price,
            price_lower=lower,
            price_upper=upper,
        )


def _quantities(series: AnchorSeries, rows: Floats, price: float) -> Floats:
    """(sides, rows) at one price, after each row's move."""
    repricing = series.repricing
    moves = repricing.moves(repricing.share * rows[:, -1])
    prices = repricing.moved(series.anchors, moves[:, None])
    return np.array(
        [
            [np.interp(price, own, curve) for own, curve in zip(prices, side, strict=True)]
            for side in series.sides(rows)
        ]
    )


def _intervals(effects: Effects, rows: Floats, contrasts: Floats) -> Floats:
    """(2, rows) the ends of the prices' 95% intervals.

    They come from a wild bootstrap, in which each week of residuals takes a random sign.
    """
    series, rng = effects.series, np.random.default_rng(0)
    constants = series.constants.responses
    weeks = (series.steps - series.steps[0]) // series.timeline.week
    signs = rng.choice([-1.0, 1.0], (constants.bootstrap_resamples, weeks[-1] + 1))[:, weeks]
    # Huber's weights, held fixed, and the fit itself both make the residuals' pull seem smaller.
    spare_days = max(len(weeks) - effects.freedom, 1)
    signs *= constants.interval_widening_factor * np.sqrt(len(weeks) / spare_days)
    drawn = [
        series.prices(row + signs * influence @ effects.residuals)
        for row, influence in zip(rows, contrasts @ effects.influence, strict=True)
    ]
    return np.asarray(np.quantile(drawn, [0.025, 0.975], axis=1))
