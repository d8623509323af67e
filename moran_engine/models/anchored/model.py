"""The anchored model's parts put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import History, Side
from moran_engine.auction.curves import rising
from moran_engine.inference import Posterior
from moran_engine.models.anchored import learning, segments
from moran_engine.models.anchored.expectation import corrected
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.hyperparameters import Means, or_prior
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.profiles import turned_to_target
from moran_engine.models.anchored.repricing import Repricing, move_steps
from moran_engine.models.anchored.residuals import Residuals
from moran_engine.models.anchored.responses import responses
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.scenarios import draw_residuals
from moran_engine.models.anchored.series import AnchorSeries, monotone
from moran_engine.models.anchored.smoothing import decayed_means
from moran_engine.models.protocol import (
    CurveDraws,
    DayModel,
    DrawRequest,
    Inputs,
    ModelSettings,
    PeriodDraws,
    Response,
    Samples,
    Shapes,
)
from moran_engine.models.sampling import Checkpoint, resample

_FITTED_DAYS = 91  # on earlier ones the market may have cleared far from those segments


class AnchoredModel(DayModel):
    title = "the anchored model"
    version = 4
    takes = frozenset({"covariates"})
    beta_base = False
    short_paths = True

    def defaults(self, history: History, settings: ModelSettings) -> Mapping[str, Any]:
        names = settings.covariates
        if names is None:
            names = tuple(name for name, values in history.covariates.items() if values)
        return {"covariates": tuple(sorted(set(names)))}

    def particles(self, history: History, sides: Sequence[Side], settings: ModelSettings) -> int:
        return int(PriceGrid.of(history, sides, 0).anchors.counts.max())

    def learn(
        self, periods: Sequence[Inputs], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Samples:
        return learning.learn(periods, rng, checkpoint)

    def shapes(self, history: History, sides: Sequence[Side], side: Side, n: int) -> Shapes:
        """A series for each segment near the price, and a table of atoms that is typical of them.

        A side that seldom bids there is judged by its other segments.
        """
        grid = PriceGrid.of(history, sides, 0)
        counts = rising(grid.anchors.counts.astype(float), side)
        near = counts == counts.max()
        grid = replace(grid, anchors=replace(grid.anchors, counts=np.full(len(near), n)))
        rows = grid.curves[side].latest(_FITTED_DAYS).at(grid.levels())
        parts = segments.split(rows, grid.anchors.places, side)
        bid = np.array([np.mean(part[:, -1] > part[:, 0]) > 0.5 for part in parts])
        chosen = next(filter(np.any, (near & bid, bid, near)))
        particles = np.array([segments.to_particles(part) for part in compress(parts, chosen)])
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
        learnt, draws = or_prior(requests[0].hyperparameters), requests[0].draws
        means, recent, pulls = Means.of(learnt), [], []
        for request in requests:
            checkpoint()
            grid = PriceGrid.of(request.history, request.sides, means.price_share)
            recent.append(_Recent.of(grid))
            pulls.append(Pulls.of(AnchorSeries.of(grid, request)))
        expected = turned_to_target(
            corrected([Outlook.by_prior(p, means.reversion) for p in pulls])
        )
        residuals = [Residuals.of(one, means) for one in expected]
        sampled, errors = resample(learnt, draws, rng), draw_residuals(residuals, draws, rng)
        return [
            _drawn_anchors(request, seen, own.outlook.series, own.added(drawn, sampled), sampled)
            for request, seen, own, drawn in zip(requests, recent, residuals, errors, strict=True)
        ]

    def responses(self, inputs: Inputs, learnt: Samples) -> Sequence[Response]:
        return list(responses(inputs, Means.of(learnt).price_share))

    def compile_kernels(self) -> None:
        for kernel in (decayed_means, segments.scale_between, move_steps):
            kernel.load()


@dataclass(frozen=True, eq=False)
class _Recent:
    """What drawn curves take from past ones, which a day of many periods cannot all keep."""

    levels: Floats
    places: Ints  # of the anchors among them
    curves: dict[Side, Floats]  # each (days, levels)
    ever_bid: dict[Side, Mask]  # each (anchors,), rising: where any past curve had a step

    @classmethod
    def of(cls, grid: PriceGrid) -> Self:
        levels, curves, ever_bid = grid.levels(), {}, {}
        for side, stack in grid.curves.items():
            curves[side] = stack.latest(segments.MEMORY).at(levels)
            steps = np.diff(rising(grid.aligned[side], side), prepend=0)
            ever_bid[side] = np.asarray((steps > 0).any(axis=0))
        return cls(levels, grid.anchors.places, curves, ever_bid)


@dataclass(frozen=True, eq=False, kw_only=True)
class _DrawnAnchors:
    """One period's drawn anchors, between which the particles have yet to move."""

    recent: _Recent
    horizon: int
    posteriors: Mapping[Side, Posterior]
    anchors: dict[Side, Floats]  # each (draws, anchors), aligned and rising
    repricing: Repricing
    moves: Floats  # (draws,)

    @property
    def nbytes(self) -> int:
        parts = (*self.recent.curves.values(), *self.anchors.values(), self.moves)
        return sum(part.nbytes for part in parts)

    def curves(self, rng: np.random.Generator, checkpoint: Checkpoint) -> CurveDraws:
        drawn, levels, places = {}, self.recent.levels, self.recent.places
        for side, anchors in self.anchors.items():
            eta = resample(self.posteriors[side].samples, len(anchors), rng)
            drawn[side] = np.empty((len(anchors), len(levels)))
            recent, out = (
                segments.split(rows, places, side)
                for rows in (self.recent.curves[side], drawn[side])
            )
            segments.draw_between(recent, anchors, eta, self.horizon, rng, checkpoint, out)
            self.repricing.apply(levels, self.moves, drawn[side], side)
        return CurveDraws(levels, drawn)


def _drawn_anchors(
    request: DrawRequest, recent: _Recent, series: AnchorSeries, rows: Floats, sampled: Samples
) -> _DrawnAnchors:
    """From (draws, columns) `rows`."""
    anchors = {}
    for side, drawn in zip(request.sides, series.sides(rows), strict=True):
        anchors[side] = _valid(rising(drawn, side), recent.ever_bid[side])
        if (first_jump := request.history.first_jump(side, request.target)) is not None:
            anchors[side] = np.maximum(anchors[side], first_jump)
            anchors[side][:, 0] = first_jump
    moves = _moves(series, rows, sampled["price_share"])
    return _DrawnAnchors(
        horizon=request.horizon,
        posteriors=request.posteriors,
        recent=recent,
        anchors=anchors,
        repricing=series.repricing,
        moves=moves,
    )


def _moves(series: AnchorSeries, rows: Floats, shares: Floats) -> Floats:
    """(draws,) each one's move in price, at its own price share.

    The curves were aligned at the mean share. To first order, a higher one takes the price towards
    the drawn price column, and away from where the quantities alone would have put it.
    """
    repricing = series.repricing
    if not repricing.share:
        return np.zeros(len(rows))
    by_quantity = repricing.asinh(series.crossings(rows)) / (1 - repricing.share)
    gaps = rows[:, -1] - by_quantity
    other_share = (shares - repricing.share) * (gaps - np.quantile(gaps, 0.5, method="lower"))
    return repricing.moves(repricing.share * rows[:, -1] + other_share)


def _valid(drawn: Floats, ever_bid: Mask) -> Floats:
    """(draws, anchors) rising quantities, flat wherever no past curve had a step."""
    last_bid = np.maximum.accumulate(np.where(ever_bid, np.arange(len(ever_bid)), -1))
    return np.where(last_bid >= 0, monotone(drawn)[:, last_bid], 0)
