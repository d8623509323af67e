"""What day types and covariates add to each column of a series.

Both the columns and the known values first lose their local means, so that slow drifts, which
any two series share by chance, cannot pass for effects (Speckman's partial regression).

A covariate enters as a line with two bends, and so does its mean over the last days, since a cold
spell tells more than a cold day. Each such group of terms is shrunk by as much as the data suggest
(MacKay's automatic relevance determination), so a useless one costs little.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.models.anchored.constants import EffectConstants
from moran_engine.models.anchored.regression import huber_weights
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.anchored.smoothing import centred_mean, recency, trailing_mean

_MOST_LEVERAGE = 0.5  # a day that is alone of its kind says nothing of how its effect holds


@dataclass(frozen=True, eq=False)
class Effects:
    series: AnchorSeries  # its covariates are all known
    terms: Floats  # (days + 1, terms), the covariates' last
    coefficients: Floats  # (terms, columns)
    influence: Floats  # (terms, days) what each day's value adds to a column's coefficients
    residuals: Floats  # (days, columns)
    leverage: Floats  # (days,) the share of each day's value that goes into its own fitted effect
    standard: Floats  # (columns,) factors that make the columns comparable
    freedom: float  # how many terms it has in effect

    @classmethod
    def of(cls, series: AnchorSeries) -> Self:
        """A past covariate that is not known takes the value that its day's curves suggest."""
        unknown, filled = np.isnan(series.covariates), series.covariates.copy()
        if not unknown.any():
            return cls._fitted(series)
        steps = series.timeline.steps
        for column, lacking in zip(filled.T, unknown.T, strict=True):
            column[lacking] = np.interp(steps[lacking], steps[~lacking], column[~lacking])
        first = cls._fitted(replace(series, covariates=filled.copy()))
        for day, name in np.argwhere(unknown):
            filled[day, name] = first._likeliest(day, name)
        return cls._fitted(replace(series, covariates=filled))

    @classmethod
    def _fitted(cls, series: AnchorSeries) -> Self:
        constants = series.constants.effects
        terms, groups = _terms(series, series.covariates)
        x, y = (
            one - centred_mean(one, series.steps, constants.local_mean_half_life_days)
            for one in (terms[:-1], series.values)
        )
        standard = np.sqrt(series.importance) / _unit(y)
        recent = weights = recency(len(y), constants.evidence_half_life_days)
        penalties, scaled = np.ones(len(groups)), y * standard
        for remaining in range(constants.reweighting_rounds, -1, -1):
            weighted = x.T * weights
            inverse = np.linalg.inv(weighted @ x + np.diag(penalties))
            used = 1 - penalties * inverse.diagonal()
            fitted = inverse @ (weighted @ scaled)
            if remaining:
                errors = scaled - x @ fitted
                misses = np.einsum("dc,dc->d", errors, errors)
                spare_days = max(weights.sum() - used.sum(), 1)
                noise = constants.days_per_independent_sample * (weights @ misses) / spare_days
                signal = np.bincount(groups, np.square(fitted).sum(axis=1)) / (noise or 1)
                prior = constants.relevance_prior_terms
                penalties = ((np.bincount(groups, used) + prior) / (signal + prior))[groups]
                penalties = penalties.clip(1e-6)
                bound = constants.huber_bound_in_mean_errors
                weights = recent * huber_weights(np.sqrt(misses), recent, bound)
        influence = constants.applied_share * inverse @ weighted
        coefficients = influence @ y
        residuals = y - x @ coefficients
        leverage = np.einsum("dt,td->d", x, influence).clip(0, _MOST_LEVERAGE)
        return cls(
            series, terms, coefficients, influence, residuals, leverage, standard, used.sum()
        )

    @property
    def table(self) -> Floats:
        """(days + 1, columns); the last row is the target's.

        Each past day's effect is as if the fit had not seen that day, as it has not seen the
        target. So later steps see how far the estimated effects really hold.
        """
        table = self.terms @ self.coefficients
        table[:-1] -= (self.leverage / (1 - self.leverage))[:, None] * self.residuals
        return np.asarray(table)

    @property
    def extrapolated(self) -> Floats:
        """(columns,) the part of the target's effect that covariates beyond their past add."""
        covariates = self.series.covariates
        seen = covariates.clip(covariates[:-1].min(axis=0), covariates[:-1].max(axis=0))
        if np.array_equal(seen, covariates):
            return np.zeros(self.coefficients.shape[1])
        return np.asarray((self.terms[-1] - _terms(self.series, seen)[0][-1]) @ self.coefficients)

    def contrasts(self, name: int, values: Floats, against: float, spell: float = 1) -> Floats:
        """(values, terms) how the terms change if a covariate has other values than `against`.

        `spell` is the share of the change that reaches its recent mean: all, if the value lasts.
        """
        past = self.series.covariates[:-1, name, None]
        bent = _bent(np.append(values, against)[:, None], past, self.series.constants.effects)[:, 0]
        change, found = bent[:-1] - bent[-1], np.zeros((len(values), len(self.coefficients)))
        own = np.hstack((change, (spell - 1) * change))
        first = len(self.coefficients) - own.shape[1] * (self.series.covariates.shape[1] - name)
        found[:, first : first + own.shape[1]] = own
        return found

    def _likeliest(self, day: int, name: int) -> float:
        """The posterior mode of one value, given its neighbours' and the day's curves.

        So a strong covariate is read off the curves, and a weak one leaves the day's error alone.
        """
        past, constants = self.series.covariates[:-1, name], self.series.constants.effects
        candidates = np.linspace(past.min(), past.max(), constants.missing_value_candidates)
        spell = 1 - 0.5 ** (1 / constants.spell_half_life_days)
        contrasts = self.contrasts(name, candidates, past[day], spell)
        # The local mean has taken its share of the day's residual.
        left = 0.5 ** (1 / constants.local_mean_half_life_days)
        changes = left * contrasts @ self.coefficients * self.standard
        direction = changes[np.square(changes).sum(axis=1).argmax()]
        residuals = self.residuals * self.standard @ direction
        noise, spread = np.delete(residuals, day).var(), np.diff(past).var()
        misses = np.square(residuals[day] - changes @ direction) * spread
        return float(candidates[np.argmin(misses + np.square(candidates - past[day]) * noise)])


def _terms(series: AnchorSeries, covariates: Floats) -> tuple[Floats, Ints]:
    """(days + 1, terms), and the group of each."""
    timeline, constants = series.timeline, series.constants.effects
    # A holiday has a Sunday's type, and one more term learns how it differs.
    days = np.column_stack((np.eye(timeline.week)[timeline.day_types], timeline.holidays))
    of_days = np.repeat([0, 1], [timeline.week, 1])
    if not covariates.size:
        return np.asarray(days, np.float64), of_days
    today = _bent(covariates, covariates[:-1], constants)
    spell = trailing_mean(
        today.reshape(len(days), -1), timeline.steps, constants.spell_half_life_days
    )
    both = np.concatenate((today, spell.reshape(today.shape) - today), axis=-1)
    # A covariate has four groups: the line and the bends, today and over the spell.
    own = np.repeat(np.arange(4), 2 * [1, len(constants.bends_in_deviations)])
    groups = 2 + 4 * np.arange(covariates.shape[1])[:, None] + own
    terms = np.hstack((days, both.reshape(len(days), -1)), dtype=np.float64)
    return terms, np.append(of_days, groups)


def _bent(values: Floats, past: Floats, constants: EffectConstants) -> Floats:
    """(rows, names, 1 + bends) the line and the bends at (rows, names) `values`."""
    standard = ((values - past.mean(axis=0)) / _unit(past))[..., None]
    squares = np.square(standard - constants.bends_in_deviations)
    bends = np.sqrt(squares + constants.bend_rounding_in_variances)
    return np.concatenate((standard, bends), axis=-1)


def _unit(columns: Floats) -> Floats:
    """Each column's standard deviation; 1 where that is only rounding."""
    spread = columns.std(axis=0)
    return np.where(spread > 1e-12 * np.abs(columns).max(axis=0), spread, 1.0)
