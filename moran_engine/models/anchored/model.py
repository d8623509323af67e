"""The anchored model's parts put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.auction import History, Side
from moran_engine.auction.curves import LARGEST, rising
from moran_engine.cleaning.stacked import (
    StackedCurves,
    clearing_prices,
)
from moran_engine.inference import Posterior
from moran_engine.models.anchored import segments
from moran_engine.models.anchored.dynamics import AnchorSeries, outlook
from moran_engine.models.anchored.levels import RECENT, anchor_prices, price_levels
from moran_engine.models.anchored.outlook import Outlook, to_blocks
from moran_engine.models.anchored.profiles import turned_to_target
from moran_engine.models.anchored.residuals import Residuals
from moran_engine.models.anchored.scenarios import draw_residuals
from moran_engine.models.anchored.smoothing import decayed_means
from moran_engine.models.protocol import (
    CurveDraws,
    DayModel,
    DrawRequest,
    ModelSettings,
    PeriodDraws,
    Shapes,
)
from moran_engine.models.sampling import Checkpoint, resample


class AnchoredModel(DayModel):
    title = "the anchored model"
    version = 2
    takes = frozenset({"covariates"})
    beta_base = False
    short_paths = True

    def defaults(self, history: History, settings: ModelSettings) -> Mapping[str, Any]:
        names = settings.covariates
        if names is None:
            names = tuple(name for name, values in history.covariates.items() if values)
        return {"covariates": tuple(sorted(set(names)))}

    def particles(self, history: History, sides: Sequence[Side], settings: ModelSettings) -> int:
        return segments.PARTICLES

    def shapes(self, history: History, sides: Sequence[Side], side: Side, n: int) -> Shapes:
        """A series for each segment, and a table of atoms that is typical of them."""
        grid = _price_grid(history, sides, n)
        particles, _ = segments.to_particles(rising(grid.curves[side].at(grid.levels), side), n)
        size = segments.MEMORY * n
        return Shapes(particles, np.quantile(particles, (np.arange(size) + 0.5) / size))

    def draw(
        self, request: DrawRequest, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> CurveDraws:
        (only,) = self.draw_day([request], rng, checkpoint)
        return only.curves(rng, checkpoint)

    def draw_day(
        self, requests: Sequence[DrawRequest], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Sequence[PeriodDraws]:
        periods = []
        for request in requests:
            checkpoint()
            periods.append(_prepare(request))
        outlooks = turned_to_target([period.outlook for period in periods])
        drawn = draw_residuals([Residuals.of(one) for one in outlooks], requests[0].draws, rng)
        return [
            _draw_anchors(request, period, residuals)
            for request, period, residuals in zip(requests, periods, drawn, strict=True)
        ]

    def compile_kernels(self) -> None:
        for kernel in (decayed_means, segments.scale_between):
            kernel.load()


@dataclass(frozen=True, eq=False)
class _PriceGrid:
    """The curves of a history, and the prices at which they are read."""

    curves: dict[Side, StackedCurves]
    clearing: Floats | None  # (days,) a day without a trade repeats the price before it
    anchors: Floats
    levels: Floats


@dataclass(frozen=True, eq=False)
class _Prepared:
    """All of one period's forecast that needs no random numbers."""

    levels: Floats
    outlook: Outlook
    recent: dict[Side, Floats]  # each (days, levels), rising
    ever_bid: dict[Side, Mask]  # each (anchors,), rising: where any past curve had a step


@dataclass(frozen=True, eq=False)
class _DrawnAnchors:
    """One period's drawn anchors, between which the particles have yet to move."""

    levels: Floats
    horizon: int
    posteriors: Mapping[Side, Posterior]
    recent: dict[Side, Floats]
    anchors: dict[Side, Floats]  # each (draws, anchors), rising

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (*self.recent.values(), *self.anchors.values()))

    def curves(self, rng: np.random.Generator, checkpoint: Checkpoint) -> CurveDraws:
        drawn = {}
        for side, anchors in self.anchors.items():
            eta = resample(self.posteriors[side], len(anchors), rng)
            drawn[side] = np.empty((len(anchors), len(self.levels)))
            recent, out = self.recent[side], rising(drawn[side], side)
            segments.draw_between(recent, anchors, eta, self.horizon, rng, checkpoint, out)
        return CurveDraws(self.levels, drawn)


def _prepare(request: DrawRequest) -> _Prepared:
    grid = _price_grid(request.history, request.sides, request.particles)
    series, recent, ever_bid = _anchor_series(grid, request), {}, {}
    for place, side in enumerate(request.sides):
        recent[side] = rising(grid.curves[side].latest(segments.MEMORY).at(grid.levels), side)
        steps = np.diff(rising(series.quantities[:, place], side), prepend=0)
        ever_bid[side] = np.asarray((steps > 0).any(axis=0))
    return _Prepared(grid.levels, outlook(series), recent, ever_bid)


def _draw_anchors(request: DrawRequest, period: _Prepared, residuals: Floats) -> _DrawnAnchors:
    sides, anchors = len(request.sides), {}
    moved = to_blocks(sides).T / sides @ (period.outlook.expected[-1] + residuals)
    for place, side in enumerate(request.sides):
        anchors[side] = _valid(moved[:, place], period.ever_bid[side])
        if (first_jump := request.history.first_jump(side, request.target)) is not None:
            anchors[side] = np.maximum(anchors[side], first_jump)
            anchors[side][:, 0] = first_jump
    return _DrawnAnchors(period.levels, request.horizon, request.posteriors, period.recent, anchors)


def _valid(drawn: Floats, ever_bid: Mask) -> Floats:
    """(draws, anchors) rising quantities, flat wherever no past curve had a step.

    Sorting is the monotone rearrangement, which never takes a draw further from any valid curve.
    """
    last_bid = np.maximum.accumulate(np.where(ever_bid, np.arange(len(ever_bid)), -1))
    return np.where(last_bid >= 0, np.sort(drawn.clip(0, LARGEST), axis=1)[:, last_bid], 0)


def _price_grid(history: History, sides: Sequence[Side], n: int) -> _PriceGrid:
    stacks = {side: StackedCurves.of(history, side) for side in sides}
    extremes = [(b.prices.min(), b.prices.max()) for b in stacks.values() if len(b.prices)]
    floor, cap = history.price_range(np.array(extremes))
    recent = [stack.latest(segments.MEMORY) for stack in stacks.values()]
    prices = clearing_prices(*stacks.values()) if len(stacks) == 2 else np.empty(0)
    traded = np.flatnonzero(~np.isnan(prices))
    if len(traded):
        latest_trade = (traded.searchsorted(np.arange(len(prices)), "right") - 1).clip(0)
        focus = clearing = prices[traded[latest_trade]]
    else:  # nothing clears, so look where the bids are
        pool = np.concatenate([[floor], *(stack.prices for stack in recent)])
        focus, clearing = np.quantile(pool, np.linspace(0, 1, RECENT), method="nearest"), None
    anchors = anchor_prices(focus, floor, cap)
    return _PriceGrid(stacks, clearing, anchors, price_levels(anchors, n, recent))


def _anchor_series(grid: _PriceGrid, request: DrawRequest) -> AnchorSeries:
    history, target = request.history, request.target
    tables = {side: stack.at(grid.anchors) for side, stack in grid.curves.items()}
    # A known first jump is one more covariate, whose past is in the curves themselves.
    first_jumps = [
        np.append(rising(table, side)[:, 0], known)
        for side, table in tables.items()
        if (known := history.first_jump(side, target)) is not None
    ]
    return AnchorSeries(
        anchors=grid.anchors,
        quantities=np.stack(list(tables.values()), axis=1),
        prices=grid.clearing,
        timeline=request.timeline,
        covariates=np.column_stack((request.covariates, *first_jumps)),
    )
