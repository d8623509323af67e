"""One period's past errors at a horizon, by date, made ready to stand for the target day's.

A past day's errors are kept whole, all anchors of both sides and the price together, which keeps
every dependence between them. They are rescaled from the volatility of their day to today's.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.models.anchored.constants import ResidualConstants
from moran_engine.models.anchored.hyperparameters import Means
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.reversion import error_growth, pull_weights
from moran_engine.models.anchored.smoothing import recency
from moran_engine.models.anchored.volatility import Volatility
from moran_engine.models.protocol import Samples


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    outlook: Outlook
    means: Means
    volatility: Volatility
    today: Floats  # (parts,) the volatility at the means, to which the errors are scaled
    errors: Floats  # (pairs, columns)
    levels: Floats  # (pairs, parts)
    count: float  # what the weighted errors are worth as equal ones

    @classmethod
    def of(cls, outlook: Outlook, means: Means) -> Self:
        series, pairs = outlook.series, outlook.pairs
        constants = series.constants.residuals
        weights = date_weights(len(pairs.targets), constants)
        count = 1 / float(weights @ weights)
        volatility = Volatility.of(outlook.pulls, means.reversion)
        daily = volatility.daily(means.volatility_share, means.volatility_half_life)
        factors = 2 * daily[-1] / (daily[pairs.origins[:-1]] + daily[pairs.targets])
        sizes = np.abs(outlook.levels) * factors / outlook.pulls.units

        # Few errors of a long horizon say little of their size, so the prior has a say in it.
        implied = daily[-1] * error_growth(means.reversion, pairs.lag, series.constants.reversion)
        seen = volatility.shared(weights @ sizes)
        ratio = np.divide(volatility.shared(implied), seen, out=np.ones(len(seen)), where=seen > 0)
        most, prior = constants.max_growth_correction_factor, constants.growth_prior_errors
        factors *= ratio.clip(1 / most, most) ** (prior / (prior + count / pairs.lag))

        levels = outlook.levels * factors
        # A calm price says less of the calm of the curves' shapes.
        shapes = outlook.errors - outlook.levels[:, series.parts]
        shape_factors = factors**constants.shape_scaling_power
        errors = levels[:, series.parts] + shapes * shape_factors[:, series.parts]
        return cls(
            outlook=outlook,
            means=means,
            volatility=volatility,
            today=daily[-1],
            errors=errors,
            levels=levels,
            count=count,
        )

    @property
    def dates(self) -> Ints:
        return self.outlook.dates

    @property
    def independent(self) -> float:
        """What the errors are worth as independent ones, since their horizons overlap."""
        return float(self.count / np.sqrt(self.outlook.pairs.lag))

    def added(self, drawn: Floats, sampled: Samples) -> Floats:
        """(draws, columns) the target's, from drawn errors and each draw's own hyperparameters."""
        outlook, means, pairs = self.outlook, self.means, self.outlook.pairs
        own = self.volatility.today(sampled["volatility_share"], sampled["volatility_half_life"])
        errors = drawn * (own / self.today)[:, outlook.series.parts]
        errors *= np.sqrt(pairs.horizon / pairs.lag)  # a horizon longer than the history can show
        if (extrapolated := outlook.pulls.effects.extrapolated).any():
            errors += self._extrapolation_errors(extrapolated, errors)
        # To first order, another reversion moves the expectation along this line.
        less, more = (
            pull_weights(means.reversion + by, pairs.horizon, outlook.series.constants.reversion)
            for by in (-1e-3, 1e-3)
        )
        slope = (more - less) / 2e-3 @ outlook.pulls.today
        errors += np.multiply.outer(sampled["reversion"] - means.reversion, slope)
        return np.asarray(outlook.expected[-1] + errors)

    def _extrapolation_errors(self, effect: Floats, errors: Floats) -> Floats:
        """(draws, columns) errors of an effect that no past day has shown: as large as it is.

        They go the way of each draw's own error, and at most cancel the effect. So an interval
        holds the one that the covariates give at the edge of their past, however flat the curves.
        """
        series = self.outlook.series
        weights = (
            series.importance * (series.price_weights / self.outlook.pulls.units)[series.parts]
        )
        level = errors @ weights
        spread = np.sqrt(np.square(level).mean())
        standard = level / spread if spread > 0 else np.resize([-1.0, 1.0], len(level))
        shares = np.maximum(standard * np.copysign(1, effect @ weights), -1)
        return np.asarray(np.multiply.outer(shares, effect))


def date_weights(dates: int, constants: ResidualConstants) -> Floats:
    """(dates,) chances of rising dates: more for recent ones."""
    weights = recency(dates, constants.replay_half_life_days)
    return np.asarray(weights / weights.sum())
