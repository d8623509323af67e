"""What fitting and forecasting ask of a model.

A model may first learn hyperparameters of its own. It then turns past curves into particles, whose
dynamics ABC fits; and it turns both posteriors and the history into draws of a later day's curves.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, Protocol

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History, Side
from moran_engine.auction.calendar import Timeline
from moran_engine.inference import Posterior
from moran_engine.models.sampling import Checkpoint

Samples = Mapping[str, Floats]  # equally weighted, by parameter; row i of all is one sample


@dataclass(frozen=True, kw_only=True)
class ModelSettings:
    """The settings of a fit that only some models take."""

    particles: int | None = None  # n; None calibrates it
    jump_tolerance: float | None = None  # the least jump that n must resolve
    covariates: tuple[str, ...] | None = None  # None takes all that there are


class Shapes(NamedTuple):
    """One side's past curves as particles."""

    particles: Floats  # (series, days, n) sorted, within [0, 1]
    atoms: Floats | None = None  # the table of new atoms, for a model without a Beta base


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """All that is known of a target. The history ends at the origin; every day has every side."""

    history: History
    sides: tuple[Side, ...]  # demand first
    target: date
    timeline: Timeline  # the history's days, then the target
    covariates: Floats  # (days + 1, names) likewise; NaN for a past value that is not known

    @property
    def horizon(self) -> int:
        return int(self.timeline.steps[-1] - self.timeline.steps[-2])


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawRequest(Inputs):
    """One forecast to be drawn."""

    settings: ModelSettings  # in effect
    particles: int
    posteriors: Mapping[Side, Posterior]
    hyperparameters: Samples  # empty for a fit that learnt none
    draws: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """What one covariate adds at some of its values, against its median one. All are (values,)."""

    values: Floats  # rising, over its past range
    reference: float  # the median one
    quantities: Mapping[Side, Floats]  # at the price at which the market clears now
    # The change in the price, and its 95% interval; None for a market that does not clear.
    price: Floats | None
    price_lower: Floats | None
    price_upper: Floats | None


class CurveDraws(NamedTuple):
    prices: Floats  # (levels,) strictly rising
    quantities: dict[Side, Floats]  # each (draws, levels), cumulative and C-contiguous


class PeriodDraws(Protocol):
    """One period's share of a day's scenarios: small, until its curves are asked for."""

    @property
    def nbytes(self) -> int: ...

    def curves(self, rng: np.random.Generator, checkpoint: Checkpoint) -> CurveDraws: ...


class DayModel(Protocol):
    """A model of a day's periods. A single market is a day of one period."""

    title: str  # its name within a sentence
    version: int  # rises whenever the same fit and history come to give other draws
    takes: frozenset[str]  # the fields of `ModelSettings` that it reads
    beta_base: bool  # whether new atoms follow a Beta law, whose alpha and beta are fitted too
    short_paths: bool  # whether simulations are so quick that the sampler's own work counts
    serves_groups: bool = True  # whether it knows how periods move together

    def defaults(self, history: History, settings: ModelSettings) -> Mapping[str, Any]:
        """The settings to change before a fit, so that the stored ones say what was used."""

    def particles(self, history: History, sides: Sequence[Side], settings: ModelSettings) -> int:
        """The number of particles in one population."""

    def size(self, particles: int, draws: int) -> tuple[int, int]:
        """About how many levels its curves have, and for how many draws it moves particles."""
        return particles + 1, draws

    def learn(
        self, periods: Sequence[Inputs], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Samples:
        """The posterior of the model's hyperparameters, if it has any; the periods share it."""
        return {}

    def shapes(self, history: History, sides: Sequence[Side], side: Side, n: int) -> Shapes:
        """What the dynamics of `side` are fitted to."""

    def read_period(self, request: DrawRequest) -> Any:
        """What `draw_day` needs of one period. It keeps no past curves, as a group's are large."""

    def draw_day(
        self, periods: Sequence[Any], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Sequence[PeriodDraws]:
        """Draw i of every period belongs to one day. The periods are in the day's order."""

    def responses(self, inputs: Inputs, learnt: Samples) -> Sequence[Response]:
        """One for each column of the covariates, if the model takes any."""
        return ()

    def compile_kernels(self) -> None:
        """Load the model's own compiled code, if it has any."""
        return


class CurveModel(DayModel, Protocol):
    """A model of one auction alone, which serves markets and no groups."""

    serves_groups: bool = False

    def draw(
        self, request: DrawRequest, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> CurveDraws:
        """The target day's curves."""

    def read_period(self, request: DrawRequest) -> DrawRequest:
        return request

    def draw_day(
        self, periods: Sequence[DrawRequest], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Sequence[PeriodDraws]:
        (request,) = periods
        return [_DrawnWhenAsked(self, request)]


@dataclass(frozen=True, eq=False)
class _DrawnWhenAsked:
    model: CurveModel
    request: DrawRequest
    nbytes: int = 0  # the history is its caller's

    def curves(self, rng: np.random.Generator, checkpoint: Checkpoint) -> CurveDraws:
        return self.model.draw(self.request, rng, checkpoint)
