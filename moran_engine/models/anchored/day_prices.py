"""Making the drawn prices of a day's periods hold together.

Each period's curves have been drawn around its own expectation. Three steps now reprice them:

1. The curves' price is mixed with the direct forecast of the price, the last column. The more of a
   market's changes are repricing, the less its quantities say, so the direct forecast has the
   square of the price share as its weight.
2. The expected profile is smoothed, and the day's mean is corrected: see `expected_profile`.
3. Periods share the offer that sets their price: see `shared_offers`.

Like any move, these fade out towards zero, so a price on the floor stays there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.models.anchored.constants import DayConstants
from moran_engine.models.anchored.drawing import DrawnAnchors
from moran_engine.models.anchored.expected_profile import profile_corrections
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.shared_offers import on_few_levels, shared_prices
from moran_engine.models.anchored.smoothing import trailing_mean


@dataclass(frozen=True, eq=False, kw_only=True)
class PeriodPrices:
    """One period's prices: past, expected and drawn."""

    dates: Ints  # (pairs,) as in `Outlook`
    lag: int  # as in `Pairs`
    real: Floats  # (pairs,)
    expected: Floats  # (pairs + 1,) the last is the target's
    usual: Floats  # (pairs + 1,) the trailing mean at each origin
    drawn: DrawnAnchors  # with the direct forecast mixed in
    aligned: Floats  # (draws,) the crossing before each draw's move

    @classmethod
    def of(cls, outlook: Outlook, drawn: DrawnAnchors, rows: Floats) -> Self | None:
        """`rows` are the (draws, columns) that were drawn. None if the market never clears."""
        series, recent, repricing = outlook.series, drawn.recent, drawn.repricing
        if series.clearing is None:
            return None

        def mixed(aligned: Floats, moves: Floats, rows: Floats) -> Floats:
            to_direct = repricing.prices(rows[:, -1]) - repricing.moved(aligned, moves)
            return repricing.bounded(moves + repricing.share**2 * to_direct)

        expected = recent.crossings(recent.anchors(series, outlook.expected))
        moves = repricing.moves(repricing.share * outlook.expected[:, -1])
        half_life = series.constants.day.usual_half_life_days
        usual = trailing_mean(series.clearing[:, None], series.steps, half_life)
        aligned = recent.crossings(drawn.anchors)
        return cls(
            dates=outlook.dates,
            lag=outlook.pairs.lag,
            real=series.clearing[outlook.pairs.targets],
            expected=repricing.moved(expected, mixed(expected, moves, outlook.expected)),
            usual=usual[outlook.pairs.origins, 0],
            drawn=replace(drawn, moves=mixed(aligned, drawn.moves, rows)),
            aligned=aligned,
        )


def held_together(periods: Sequence[PeriodPrices], constants: DayConstants) -> list[DrawnAnchors]:
    """Steps 2 and 3. The periods are in the day's order."""
    if len(periods) < 2:
        return [one.drawn for one in periods]
    dates = np.unique(np.concatenate([one.dates for one in periods]))
    real, expected, usual = np.full((3, len(dates) + 1, len(periods)), np.nan)
    for place, one in enumerate(periods):
        rows = np.append(dates.searchsorted(one.dates), -1)
        real[rows[:-1], place] = one.real
        expected[rows, place], usual[rows, place] = one.expected, one.usual
    real, lag = real[:-1], min(one.lag for one in periods)
    low, high = np.array([(one.drawn.repricing.low, one.drawn.repricing.high) for one in periods]).T

    movable = (low < expected) & (expected < high)
    corrections = profile_corrections(real, expected, usual, movable, lag, constants)
    drawn, prices = [], np.empty((len(periods[0].aligned), len(periods)))
    for place, one in enumerate(periods):
        repricing = one.drawn.repricing
        moves = repricing.bounded(one.drawn.moves + corrections[place])
        drawn.append(replace(one.drawn, moves=moves))
        prices[:, place] = repricing.moved(one.aligned, moves)

    shared = shared_prices(prices, real[-constants.offer_days :], low, high)
    levels = [one.recent.levels for one in drawn]
    shared = on_few_levels(shared, levels, constants.most_shared_levels)
    shared = np.where((low < shared) & (shared < high), shared, np.nan)
    return [
        replace(one, shared_prices=own.copy()) for one, own in zip(drawn, shared.T, strict=True)
    ]
