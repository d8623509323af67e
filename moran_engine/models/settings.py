"""What a fit is asked to do, and what it leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from itertools import product

from moran_engine.auction import Side
from moran_engine.errors import InvalidInputError
from moran_engine.inference import AbcSettings, Posterior
from moran_engine.models.protocol import ModelSettings, Samples
from moran_engine.models.table import Model, load
from moran_engine.notices import Notice, WithNotices

LOOKBACK = 730  # fits and forecasts read at most this many of the latest days
MIN_DAYS = 10

# Several periods pool their evidence, and gain nothing from more than sixty weeks.
_POOLED_LOOKBACK = 420


def lookback(periods: int) -> int:
    """How many of each period's latest days a forecast reads."""
    return LOOKBACK if periods == 1 else _POOLED_LOOKBACK


@dataclass(frozen=True, kw_only=True)
class FitSettings(ModelSettings):
    """How to fit. A setting that the chosen model has no use for is refused, not ignored."""

    model: Model = Model.ANCHORED
    abc: AbcSettings = field(default_factory=AbcSettings)
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", Model(self.model))
        if self.seed < 0:
            raise InvalidInputError("seed must be zero or more", field="seed")
        if self.particles is not None and self.particles < 2:
            raise InvalidInputError("particles must be 2 or more", field="particles")
        if self.jump_tolerance is not None and not 0 < self.jump_tolerance <= 0.5:
            raise InvalidInputError(
                "jump_tolerance must be above 0 and at most 0.5", field="jump_tolerance"
            )
        if self.particles is not None and self.jump_tolerance is not None:
            raise InvalidInputError(
                "give particles or jump_tolerance, not both", field="jump_tolerance"
            )
        self._refuse_unused()

    def _refuse_unused(self) -> None:
        for setting in fields(ModelSettings):
            if getattr(self, setting.name):
                takers = [model for model in Model if setting.name in load(model).takes]
                self._require_one_of(takers, setting.name)
        with_beta_base = [model for model in Model if load(model).beta_base]
        for group, parameter in product(("priors", "proposal_widths"), ("alpha", "beta")):
            if getattr(getattr(self.abc, group), parameter) is not None:
                self._require_one_of(with_beta_base, f"{group}.{parameter}")

    def _require_one_of(self, models: Sequence[Model], setting: str) -> None:
        if self.model not in models:
            titles = " or ".join(load(model).title for model in models)
            raise InvalidInputError(
                f"{setting} is for {titles}, and {load(self.model).title} takes no {setting}; "
                "change the model, or omit it",
                field=setting,
            )


@dataclass(frozen=True, kw_only=True)
class Fit(WithNotices):
    """What is learnt once. Regressions and past errors are estimated afresh at each origin."""

    settings: FitSettings  # in effect
    last_date: date  # the last day that the fit saw
    particles: int  # in one population
    posteriors: Mapping[Side, Posterior]  # of each side's particle dynamics
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    # Samples of the model's other parameters. Without them, forecasts use their priors.
    hyperparameters: Samples = field(default_factory=dict)

    @property
    def sides(self) -> tuple[Side, ...]:
        return tuple(side for side in Side if side in self.posteriors)
