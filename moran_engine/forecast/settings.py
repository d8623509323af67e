"""What a fit is asked to do, and what it leaves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from moran_engine.auction import Side
from moran_engine.errors import InvalidInputError
from moran_engine.inference import AbcSettings, Posterior

LOOKBACK = 730  # fits and forecasts read at most this many of the latest days
MIN_DAYS = 10


class Model(StrEnum):
    ANCHORED = "anchored"
    PAPER = "paper"


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """How to fit. A setting that the chosen model has no use for is refused, not ignored."""

    model: Model = Model.ANCHORED
    abc: AbcSettings = field(default_factory=AbcSettings)
    seed: int = 0
    particles: int | None = None  # paper model: n; None calibrates it
    jump_tolerance: float | None = None  # paper model: the least jump that n must resolve
    covariates: tuple[str, ...] | None = None  # anchored model: None takes all that there are

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", Model(self.model))
        if self.seed < 0:
            raise InvalidInputError("seed must be zero or more")
        if self.particles is not None and self.particles < 2:
            raise InvalidInputError("particles must be 2 or more")
        if self.jump_tolerance is not None and not 0 < self.jump_tolerance <= 0.5:
            raise InvalidInputError("jump_tolerance must be above 0 and at most 0.5")
        if self.particles is not None and self.jump_tolerance is not None:
            raise InvalidInputError("give particles or jump_tolerance, not both")
        if self.model == Model.PAPER and self.covariates:
            raise InvalidInputError("the paper's model takes no covariates; fit the anchored one")
        paper_only = {
            "particles": self.particles,
            "jump_tolerance": self.jump_tolerance,
            "priors.alpha": self.abc.priors.alpha,
            "priors.beta": self.abc.priors.beta,
            "proposal_widths.alpha": self.abc.proposal_widths.alpha,
            "proposal_widths.beta": self.abc.proposal_widths.beta,
        }
        for name, value in paper_only.items():
            if self.model != Model.PAPER and value is not None:
                raise InvalidInputError(f"{name} is for the paper's model; fit that, or omit it")


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The particle dynamics of each side. All else is estimated afresh at each origin."""

    settings: FitSettings  # in effect
    last_date: date  # the last day that the fit saw
    particles: int  # in one population
    posteriors: Mapping[Side, Posterior]
    warnings: tuple[str, ...] = ()

    @property
    def sides(self) -> tuple[Side, ...]:
        return tuple(side for side in Side if side in self.posteriors)
