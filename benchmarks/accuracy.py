"""The anchored model on five real markets, and what each of its ingredients is worth there.

    MORAN_REAL_DATA=FOLDER python -m benchmarks.accuracy [--horizon 8] [--markets Colombia,Gas]

Every variant forecasts the same targets, from the same fits and with the same seeds. It changes
what a fit has learnt, the model's constants, or one of its steps. Scores are divided by those of
repeating the origin's day. Several series of one market count alike.
"""

import argparse
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from datetime import date

import numpy as np
from joblib import Parallel, delayed

from benchmarks.real_markets import MARKETS, RealMarket
from moran_engine.arrays import Floats
from moran_engine.auction import GroupHistory
from moran_engine.evaluation.past import Past
from moran_engine.evaluation.scoring import PERCENTILES, crps, variogram_score
from moran_engine.forecast import Fit, fit_group, predict_day
from moran_engine.forecast.blocks import block_price, daily_spread
from moran_engine.forecast.crossing import cross
from moran_engine.models.anchored.constants import (
    Constants,
    CorrectionConstants,
    DayConstants,
    EffectConstants,
    ReversionConstants,
)
from moran_engine.models.anchored.drawing import DrawnAnchors
from moran_engine.models.anchored.model import AnchoredModel, PeriodOutlook
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.protocol import DrawRequest
from moran_engine.models.sampling import Checkpoint
from moran_engine.models.settings import MIN_DAYS
from moran_engine.models.variants import VariedSettings

_REFIT_DAYS = 56
_DRAWS = 200
_OVERWHELMING_DAYS = 1e18  # a prior that no history can move
_OF_DAYS = ("Mean", "Spread", "Variogram", "Roughness", "Equal neighbours")

Variant = Callable[[Fit], Fit]


class _SeriesWithSidesApart(AnchorSeries):
    def sides(self, rows: Floats) -> list[Floats]:
        demand, supply = super().sides(rows)
        return [demand, np.roll(supply, 1, axis=0)]


class _SidesApart(AnchoredModel):
    """Each side keeps its draws, but meets the other side's from another one."""

    def read_period(self, request: DrawRequest) -> PeriodOutlook:
        period = super().read_period(request)
        pulls = period.outlook.pulls
        values = {one.name: getattr(pulls.series, one.name) for one in fields(AnchorSeries)}
        pulls = replace(pulls, series=_SeriesWithSidesApart(**values))
        return replace(period, outlook=replace(period.outlook, pulls=pulls))


class _OwnOffers(AnchoredModel):
    """No period shares the offer that sets its price."""

    def draw_day(
        self, periods: Sequence[PeriodOutlook], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Sequence[DrawnAnchors]:
        drawn = super().draw_day(periods, rng, checkpoint)
        return [replace(one, shared_prices=np.full(len(one.moves), np.nan)) for one in drawn]


def _with_model(model: AnchoredModel) -> Variant:
    return lambda fit: replace(fit, settings=VariedSettings(**vars(fit.settings), variant=model))


def _with_constants(constants: Constants) -> Variant:
    return _with_model(AnchoredModel(constants))


def _with_zero(hyperparameter: str) -> Variant:
    def varied(fit: Fit) -> Fit:
        zeros = np.zeros_like(fit.hyperparameters[hyperparameter])
        return replace(fit, hyperparameters={**fit.hyperparameters, hyperparameter: zeros})

    return varied


_NO_CORRECTIONS = CorrectionConstants(
    own_pull_prior_days=_OVERWHELMING_DAYS,
    cross_pull_prior_days=_OVERWHELMING_DAYS,
    own_context_prior_days=_OVERWHELMING_DAYS,
    cross_context_prior_days=_OVERWHELMING_DAYS,
)
VARIANTS: dict[str, Variant] = {
    "The whole model": lambda fit: fit,
    "Priors in place of the fit": lambda fit: replace(fit, hyperparameters={}),
    "No repricing": _with_zero("price_share"),
    "No reversion in the prior": _with_zero("reversion"),
    "No recent volatility": _with_zero("volatility_share"),
    "No regressions on the past": _with_constants(Constants(corrections=_NO_CORRECTIONS)),
    "No weekday effects": _with_constants(Constants(effects=EffectConstants(applied_share=0))),
    "No annual move": _with_constants(Constants(reversion=ReversionConstants(annual_share=0))),
    "Sides drawn apart": _with_model(_SidesApart(Constants())),
    "No shared offers": _with_model(_OwnOffers(Constants())),
    "No smoothing along the day": _with_constants(
        Constants(day=DayConstants(prior_days=_OVERWHELMING_DAYS))
    ),
}


def _cases(
    market: RealMarket, group: GroupHistory, horizon: int
) -> Iterator[tuple[Fit, GroupHistory, date, Floats, Floats]]:
    """Each target with its fit and its past, and the (periods,) prices of origin and target."""
    pasts = [Past.of(history) for history in group.histories.values()]

    def prices(day: date) -> Floats:
        return np.array([(past.outcome(day) or (None, None))[1] for past in pasts], float)

    targets = [day for day in group.dates if market.first_target <= str(day) <= market.last_target]
    fit = None
    for target in targets[:: market.every]:
        known = group.until(origin := group.calendar.shift(target, -horizon))
        last, truth = prices(origin), prices(target)
        if len(known.dates) >= MIN_DAYS and not np.isnan(last + truth).any():
            if fit is None or (origin - fit.last_date).days >= _REFIT_DAYS:
                fit = fit_group(known)
            yield fit, known, target, last, truth


def _losses(drawn: Floats, last: Floats, truth: Floats) -> list[tuple[float, float]]:
    """Of (draws, periods) prices: the periods' CRPS and then `_OF_DAYS`, each with its divisor."""

    def of_price(read: Callable[[Floats], Floats]) -> tuple[float, float]:
        percentiles = np.nanquantile(read(drawn), PERCENTILES, axis=0).reshape(len(PERCENTILES), -1)
        scores = list(map(crps, percentiles.T, np.atleast_1d(read(truth))))
        return float(np.mean(scores)), float(np.abs(read(last) - read(truth)).mean())

    if len(truth) == 1:
        return [of_price(np.asarray)]
    return [
        of_price(np.asarray),
        of_price(block_price),
        of_price(daily_spread),
        (variogram_score(drawn, truth), variogram_score(last[None], truth)),
        (np.abs(np.diff(drawn)).mean(), np.abs(np.diff(truth)).mean()),
        ((np.diff(drawn) == 0).mean(), (np.diff(truth) == 0).mean()),
    ]


def replay(market: RealMarket, horizon: int, variants: Sequence[str]) -> Floats:
    """(variants, scores) in the order of `_losses`."""
    found = []
    for group in market.histories():
        losses = []
        for fit, known, target, last, truth in _cases(market, group, horizon):
            days = (predict_day(VARIANTS[v](fit), known, target, draws=_DRAWS) for v in variants)
            drawn = ([cross(day.period(one.label)).prices for one in day.periods] for day in days)
            losses.append([_losses(np.column_stack(one), last, truth) for one in drawn])
        sums = np.sum(losses, axis=0)
        found.append(sums[..., 0] / sums[..., 1])
    return np.asarray(np.mean(found, axis=0))


def _print_table(heading: Sequence[str], names: Sequence[str], scores: Floats) -> None:
    print(f"\n| {' | '.join(heading)} |\n|{' --- |' * len(heading)}")
    for name, row in zip(names, scores, strict=True):
        print(f"| {name} | {' | '.join(f'{score:.3f}' for score in row)} |")


def main() -> None:
    known = {market.name: market for market in MARKETS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizon", type=int, default=1, help="days ahead")
    parser.add_argument("--markets", default=",".join(known), help="by default %(default)s")
    parser.add_argument("--whole-model", action="store_true", help="without the other variants")
    given = parser.parse_args()
    names, variants = given.markets.split(","), list(VARIANTS)[: 1 if given.whole_model else None]
    if unknown := set(names) - set(known):
        parser.error(f"there is no market {unknown.pop()!r}; choose from {', '.join(known)}")
    if "MORAN_REAL_DATA" not in os.environ:
        parser.error("set MORAN_REAL_DATA to the folder of real auctions")
    found = Parallel(-1)(delayed(replay)(known[name], given.horizon, variants) for name in names)
    _print_table(["CRPS", *names], variants, np.column_stack([scores[:, 0] for scores in found]))
    for name, scores in zip(names, found, strict=True):
        if scores.shape[1] > 1:
            _print_table([name, *_OF_DAYS], variants, scores[:, 1:])


if __name__ == "__main__":
    from benchmarks import accuracy  # worker processes import its functions by that name

    accuracy.main()
