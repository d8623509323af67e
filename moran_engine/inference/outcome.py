"""What a sampler hands back, before it is judged and put into words."""

from dataclasses import dataclass

from moran_engine.arrays import Floats
from moran_engine.inference.settings import ProposalWidths


@dataclass(frozen=True)
class Outcome:
    """Equally weighted samples (N, d), each with the distances (N, 3) that admitted it.

    `thresholds` (3,) are absolute. `effective_sizes` is (d,), and so is `r_hat` for chains.
    """

    samples: Floats
    distances: Floats
    thresholds: Floats
    acceptance: float
    effective_sizes: Floats
    r_hat: Floats | None = None
    widths: ProposalWidths | None = None
    cut_short: bool = False
