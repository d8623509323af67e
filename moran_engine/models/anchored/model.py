"""The anchored model's parts put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from moran_engine.auction import History, Side
from moran_engine.auction.curves import rising
from moran_engine.models.anchored import learning, segments
from moran_engine.models.anchored.constants import Constants
from moran_engine.models.anchored.day_prices import PeriodPrices, held_together
from moran_engine.models.anchored.drawing import DrawnAnchors, fill_and_move, shapes_for
from moran_engine.models.anchored.expectation import with_levels_corrected
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.hyperparameters import Means, or_prior
from moran_engine.models.anchored.levels import levels_at_bids
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.profiles import turned_to_target
from moran_engine.models.anchored.recent import Recent, crossing_levels
from moran_engine.models.anchored.residuals import Residuals
from moran_engine.models.anchored.responses import responses
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.scenarios import draw_residuals
from moran_engine.models.anchored.series import (
    AnchorSeries,
    monotone,
    weighted_blocks,
    zero_crossings,
)
from moran_engine.models.anchored.smoothing import decayed_means
from moran_engine.models.protocol import (
    DayModel,
    DrawRequest,
    Inputs,
    ModelSettings,
    Response,
    Samples,
    Shapes,
)
from moran_engine.models.sampling import Checkpoint, resample

_USUAL_LEVELS = 550  # of a drawn curve; it only serves to estimate a forecast's cost


@dataclass(frozen=True, eq=False, kw_only=True)
class PeriodOutlook:
    """What is kept of one period until the whole day is drawn."""

    learnt: Samples
    draws: int
    recent: Recent
    outlook: Outlook


class AnchoredModel(DayModel):
    title = "the anchored model"
    version = 6
    takes = frozenset({"covariates"})
    beta_base = False
    short_paths = True

    def __init__(self, constants: Constants) -> None:
        self.constants = constants

    def defaults(self, history: History, settings: ModelSettings) -> Mapping[str, Any]:
        names = settings.covariates
        if names is None:
            names = tuple(name for name, values in history.covariates.items() if values)
        return {"covariates": tuple(sorted(set(names)))}

    def particles(self, history: History, sides: Sequence[Side], settings: ModelSettings) -> int:
        return int(PriceGrid.of(history, sides, 0, self.constants).anchors.counts.max())

    def size(self, particles: int, draws: int) -> tuple[int, int]:
        return _USUAL_LEVELS, shapes_for(draws, self.constants.particles)

    def learn(
        self, periods: Sequence[Inputs], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Samples:
        return learning.learn(periods, self.constants, rng, checkpoint)

    def shapes(self, history: History, sides: Sequence[Side], side: Side, n: int) -> Shapes:
        """A series for each segment near the price, and a table of atoms that is typical of them.

        A side that seldom bids there is judged by its other segments.
        """
        constants = self.constants.particles
        grid = PriceGrid.of(history, sides, 0, self.constants)
        counts = rising(grid.anchors.counts.astype(float), side)
        near = counts == counts.max()
        grid = replace(grid, anchors=replace(grid.anchors, counts=np.full(len(near), n)))
        rows = rising(grid.curves[side].latest(constants.fitted_days).at(grid.levels()), side)
        places = grid.anchors.places
        bid = (np.diff(rows[:, places]) > 0).mean(axis=0) > constants.min_share_of_days_with_bids
        chosen = next(filter(np.any, (near & bid, bid, near)))
        by_segment = segments.to_particles(rows, places)[:, :-1].reshape(len(rows), -1, n + 1)
        particles = np.ascontiguousarray(by_segment[:, chosen, 1:].swapaxes(0, 1))
        size = constants.recent_curve_days * n
        return Shapes(particles, np.quantile(particles, (np.arange(size) + 0.5) / size))

    def read_period(self, request: DrawRequest) -> PeriodOutlook:
        learnt = or_prior(request.hyperparameters, self.constants)
        means = Means.of(learnt)
        grid = PriceGrid.of(request.history, request.sides, means.price_share, self.constants)
        pulls = Pulls.of(AnchorSeries.of(grid, request))
        return PeriodOutlook(
            learnt=learnt,
            draws=request.draws,
            recent=Recent.of(grid, request),
            outlook=Outlook.by_prior(pulls, means.reversion),
        )

    def draw_day(
        self, periods: Sequence[PeriodOutlook], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Sequence[DrawnAnchors]:
        learnt, draws = periods[0].learnt, periods[0].draws
        means, residuals = Means.of(learnt), []
        for outlook in turned_to_target(with_levels_corrected([one.outlook for one in periods])):
            checkpoint()
            residuals.append(Residuals.of(outlook, means))
        sampled = resample(learnt, draws, rng)
        errors = draw_residuals(residuals, draws, self.constants, rng)
        drawn, clearing = {}, {}
        for place, (period, own, error) in enumerate(zip(periods, residuals, errors, strict=True)):
            checkpoint()
            rows = own.added(error, sampled)
            drawn[place] = DrawnAnchors.of(period.recent, own.outlook.series, rows, sampled)
            if prices := PeriodPrices.of(own.outlook, drawn[place], rows):
                clearing[place] = prices
        together = held_together(list(clearing.values()), self.constants.day)
        drawn.update(zip(clearing, together, strict=True))
        return list(drawn.values())

    def responses(self, inputs: Inputs, learnt: Samples) -> Sequence[Response]:
        means = Means.of(or_prior(learnt, self.constants))
        return list(responses(inputs, means.price_share, self.constants))

    def compile_kernels(self) -> None:
        of_series = decayed_means, levels_at_bids, monotone, weighted_blocks, zero_crossings
        of_curves = segments.to_particles, segments.move_particles, crossing_levels, fill_and_move
        for kernel in (*of_series, *of_curves):
            kernel.load()
