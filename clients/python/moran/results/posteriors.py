"""What a fit learnt."""

from collections.abc import Mapping
from dataclasses import dataclass

from moran._rpc import wire
from moran._types import Side
from moran.display.tables import Record, Table
from moran.settings import Gamma, Thresholds, Uniform, read_prior, read_thresholds
from moran.v1 import auction_pb2, fit_pb2

HYPERPARAMETER_MEANINGS = {
    "price_share": "share of a price change due to repricing",
    "reversion": "share of an unusual day that soon fades",
    "volatility_share": "weight of recent volatility",
    "volatility_half_life": "days until a past error counts half",
}


@dataclass(frozen=True)
class Hyperparameter:
    """The posterior of one trait of the whole market. `lower` and `upper` hold 95%."""

    mean: float
    standard_deviation: float
    median: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Parameter:
    """One parameter's posterior. `lower` and `upper` hold 95%; only chains have an `r_hat`."""

    mean: float
    standard_deviation: float
    median: float
    lower: float
    upper: float
    effective_sample_size: float
    r_hat: float | None
    prior: Gamma | Uniform


@dataclass(frozen=True)
class Posterior(Record):
    """Summaries and diagnostics of one side's posterior.

    Attributes:
        parameters: By name: theta and p, and in the paper's model also alpha and beta.
        thresholds: The distances reached; `thresholds_met` is False if the budget ran out first.
        unmatched_summaries: Those that the model fails to match: jumps, shape, volatility.
    """

    side: Side
    parameters: Mapping[str, Parameter]
    particles: int
    sample_count: int
    simulations: int
    acceptance: float
    thresholds: Thresholds
    thresholds_met: bool
    unmatched_summaries: tuple[str, ...]


def read_posterior(message: fit_pb2.Posterior) -> Posterior:
    parameters = {
        summary.parameter: Parameter(
            summary.mean,
            summary.standard_deviation,
            summary.median,
            summary.lower,
            summary.upper,
            summary.effective_sample_size,
            wire.optional(summary, "r_hat"),
            read_prior(summary.prior),
        )
        for summary in message.parameters
    }
    return Posterior(
        wire.from_enum(auction_pb2.Side, message.side),
        parameters,
        message.particles,
        message.sample_count,
        message.simulations,
        message.acceptance,
        read_thresholds(message.thresholds),
        message.thresholds_met,
        tuple(message.unmatched_summaries),
    )


def read_hyperparameter(summary: fit_pb2.ParameterSummary) -> Hyperparameter:
    return Hyperparameter(
        summary.mean, summary.standard_deviation, summary.median, summary.lower, summary.upper
    )


def read_hyperparameter_samples(message: fit_pb2.ListHyperparameterSamplesResponse) -> Table:
    names = [field.name for field in fit_pb2.HyperparameterSample.DESCRIPTOR.fields]
    rows = ([getattr(sample, name) for name in names] for sample in message.samples)
    return Table(names, rows, message)


def read_samples(message: fit_pb2.ListPosteriorSamplesResponse) -> Table:
    """A column for each parameter, except the optional ones that this model lacks."""
    names = [
        field.name
        for field in fit_pb2.PosteriorSample.DESCRIPTOR.fields
        if not field.has_presence
        or any(wire.optional(sample, field.name) is not None for sample in message.samples)
    ]
    rows = ([getattr(sample, name) for name in names] for sample in message.samples)
    return Table(names, rows, message)
