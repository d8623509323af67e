"""What a caller may choose about a fit. Light: it imports neither numba nor SciPy."""

import enum
import math
from dataclasses import dataclass, field, replace
from numbers import Integral, Real

from moran_engine.errors import InvalidInputError

PARAMETERS = ("theta", "p", "alpha", "beta")
SUMMARIES = ("jumps", "shape", "volatility")

# Prior draws, their squares and their logarithms stay well inside floating point.
_SMALLEST, _LARGEST = 1e-9, 1e9
_FEWEST_SAMPLES = 10
_FEWEST_STEPS_A_CHAIN = 4


def _check_number(
    name: str, value: object, low: float, high: float = math.inf, of: str = ""
) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= high and math.isfinite(value)):
        limits = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InvalidInputError(
            f"{of}{name} must be a finite number {limits}, not {value!r}", field=name
        )


def _check_count(name: str, value: object, low: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= low):
        raise InvalidInputError(
            f"{name} must be a whole number of at least {low}, not {value!r}", field=name
        )


@dataclass(frozen=True)
class Gamma:
    """A gamma prior with mean shape / rate."""

    shape: float
    rate: float

    def __post_init__(self) -> None:
        _check_number("shape", self.shape, _SMALLEST, _LARGEST, of="a gamma prior's ")
        _check_number("rate", self.rate, _SMALLEST, _LARGEST, of="a gamma prior's ")


@dataclass(frozen=True)
class Uniform:
    """A flat prior from low to high."""

    low: float
    high: float

    def __post_init__(self) -> None:
        _check_number("low", self.low, 0.0, _LARGEST, of="a uniform prior's ")
        _check_number("high", self.high, _SMALLEST, _LARGEST, of="a uniform prior's ")
        if self.low >= self.high:
            raise InvalidInputError(
                f"a uniform prior's low ({self.low:g}) must be below its high ({self.high:g})",
                field="low",
            )


@dataclass(frozen=True)
class Priors:
    """Independent priors. None takes a default wide enough for any series."""

    theta: Gamma | Uniform | None = None
    p: Gamma | Uniform | None = None
    alpha: Gamma | Uniform | None = None
    beta: Gamma | Uniform | None = None

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            if not isinstance(getattr(self, name), Gamma | Uniform | None):
                raise InvalidInputError(
                    f"priors.{name} must be a Gamma, a Uniform or None", field=f"priors.{name}"
                )
        if isinstance(self.p, Uniform) and self.p.high > 1:
            raise InvalidInputError(
                f"priors.p must end at 1 or below, as p is a probability, not at {self.p.high:g}",
                field="priors.p",
            )
        if isinstance(self.p, Gamma) and self.p.shape > self.p.rate:
            raise InvalidInputError(
                "priors.p must have a mean (shape / rate) of at most 1, as p is a probability",
                field="priors.p",
            )


@dataclass(frozen=True)
class ProposalWidths:
    """Standard deviations of Algorithm 1's truncated normal steps. None takes a pilot's."""

    theta: float | None = None
    p: float | None = None
    alpha: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            if (width := getattr(self, name)) is not None:
                _check_number(f"proposal_widths.{name}", width, _SMALLEST, _LARGEST)


@dataclass(frozen=True)
class Thresholds:
    """How far a simulation's summaries may be from the data's.

    With `relative`, the values are the paper's c fractions of the data's own scales.
    """

    jumps: float
    shape: float
    volatility: float
    relative: bool = False

    def __post_init__(self) -> None:
        for name in SUMMARIES:
            _check_number(f"thresholds.{name}", getattr(self, name), 0.0)


class Sampler(enum.Enum):
    """Adaptive SMC-ABC, or the paper's Algorithm 1."""

    SMC = "smc"
    MCMC = "mcmc"


@dataclass(frozen=True)
class AbcSettings:
    """How to sample the posterior.

    `thresholds` adapt when left out. `samples` is the SMC population, or the steps of all chains
    of Algorithm 1 together. `max_simulations` caps the simulated paths, pilot included.
    """

    sampler: Sampler = Sampler.SMC
    priors: Priors = field(default_factory=Priors)
    proposal_widths: ProposalWidths = field(default_factory=ProposalWidths)
    thresholds: Thresholds | None = None
    samples: int | None = None
    chains: int = 4
    max_simulations: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.sampler, Sampler):
            raise InvalidInputError(
                f"sampler must be a Sampler, not {self.sampler!r}", field="sampler"
            )
        _check_count("chains", self.chains, 1)
        if self.samples is not None:
            _check_count("samples", self.samples, _FEWEST_SAMPLES)
        if self.max_simulations is not None:
            _check_count("max_simulations", self.max_simulations, _FEWEST_SAMPLES)
        if self.sampler is Sampler.MCMC and self.size < _FEWEST_STEPS_A_CHAIN * self.chains:
            raise InvalidInputError(
                f"samples must give each of the {self.chains} chains at least "
                f"{_FEWEST_STEPS_A_CHAIN} steps: raise samples or lower chains",
                field="samples",
            )

    @property
    def size(self) -> int:
        """`samples`, or the sampler's default."""
        return self.samples or (1_000 if self.sampler is Sampler.SMC else 50_000)

    @property
    def budget(self) -> int:
        """The most simulations that a fit runs."""
        if self.sampler is Sampler.MCMC:
            return self.max_simulations or self.size + 100_000
        usual = 6_000 + 6 * self.size
        if self.thresholds is None:
            # Adaptive thresholds use up whatever they are given, so a cap never raises the cost.
            return min(usual, self.max_simulations or usual)
        return self.max_simulations or 10 * usual

    def in_effect(self, *, beta_base: bool = True) -> "AbcSettings":
        """These settings with every default that is known before the fit filled in.

        A table of atoms (`beta_base=False`) has no alpha or beta, so their settings are dropped.
        """
        priors = Priors(
            theta=self.priors.theta or Gamma(0.5, 0.001),
            p=self.priors.p or Uniform(0.0, 1.0),
            alpha=self.priors.alpha or Gamma(1.0, 0.2),
            beta=self.priors.beta or Gamma(1.0, 0.2),
        )
        widths = self.proposal_widths
        if not beta_base:
            priors = replace(priors, alpha=None, beta=None)
            widths = replace(widths, alpha=None, beta=None)
        return replace(
            self,
            priors=priors,
            proposal_widths=widths,
            samples=self.size,
            max_simulations=self.budget,
        )
