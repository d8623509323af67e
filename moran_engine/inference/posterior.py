"""What a fit reports, while it runs and when it ends."""

from dataclasses import dataclass

from moran_engine.arrays import Floats
from moran_engine.inference.settings import AbcSettings, Thresholds
from moran_engine.notices import Notice, WithNotices


@dataclass(frozen=True)
class Progress:
    """Simulations so far, the estimated share of the work done, and the current acceptance."""

    simulations: int
    fraction: float
    acceptance: float


@dataclass(frozen=True)
class Diagnostics:
    """How far to trust a posterior.

    `thresholds` are those reached, in absolute terms. `unmatched` names the summaries that the
    model fails to reproduce. `r_hat` is empty for SMC.
    """

    simulations: int
    acceptance: float
    effective_sample_size: dict[str, float]
    r_hat: dict[str, float]
    thresholds: Thresholds
    thresholds_met: bool
    unmatched: tuple[str, ...]


@dataclass(frozen=True)
class Posterior(WithNotices):
    """Equally weighted samples by parameter, and the settings that gave them."""

    samples: dict[str, Floats]
    diagnostics: Diagnostics
    warnings: tuple[str, ...]
    settings: AbcSettings
    notices: tuple[Notice, ...] = ()
