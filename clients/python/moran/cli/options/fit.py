"""The flags of a fit, which backtests share. Only those with a syntax of their own are listed."""

import functools
from typing import Any

import click

import moran
from moran.cli.options import flags
from moran.cli.options.derived import derived_flags
from moran.cli.output import Command
from moran.v1 import settings_pb2


def _prior(text: str) -> tuple[str, moran.Gamma | moran.Uniform]:
    name, _, law = text.partition("=")
    family, _, values = law.partition(":")
    if family not in ("gamma", "uniform"):
        raise ValueError(text)
    first, second = flags.numbers(values, 2)
    return name, (moran.Gamma if family == "gamma" else moran.Uniform)(first, second)


def _width(text: str) -> tuple[str, float]:
    name, _, width = text.partition("=")
    return name, float(width)


def _thresholds(*, relative: bool) -> dict[str, Any]:
    def parse(text: str) -> moran.Thresholds:
        jumps, shape, volatility = flags.numbers(text, 3)
        return moran.Thresholds(jumps, shape, volatility, relative)

    return flags.parsed_by("JUMPS,SHAPE,VOLATILITY", "0.35,0.5,0.02", parse)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


_derived = derived_flags(moran.FitSettings, settings_pb2.FitSettings)
# In the order of the help, which starts with the flags most used.
_options = flags.together(
    _derived.pop("model"),
    _derived.pop("seed"),
    click.option(
        "--covariates",
        help="Covariates to use, or '' for none.  [default: all]",
        **flags.parsed_by("NAMES", "load,holiday", _names),
    ),
    *_derived.values(),
    click.option(
        "--prior",
        "priors",
        multiple=True,
        help="Such as theta=gamma:2,0.04 or p=uniform:0,1. Repeatable.",
        **flags.parsed_by("NAME=LAW:A,B", "theta=gamma:2,0.04 or p=uniform:0,1", _prior),
    ),
    click.option(
        "--proposal-width",
        "proposal_widths",
        multiple=True,
        help="MCMC: such as p=0.15. Repeatable.",
        **flags.parsed_by("NAME=WIDTH", "p=0.15", _width),
    ),
    click.option(
        "--thresholds",
        help="Distances to reach.  [default: adaptive]",
        **_thresholds(relative=False),
    ),
    click.option(
        "--fractions", help="The same, as the paper's c fractions.", **_thresholds(relative=True)
    ),
    click.option("--request-id", metavar="ID", help="Makes a repeated command queue one job."),
    click.option("--no-wait", is_flag=True, help="Print the job's name and return at once."),
)


def fit_options(command: Command) -> Command:
    """Add the flags to a command, which gets the keywords `settings`, `request_id`, `no_wait`."""

    @functools.wraps(command)
    def with_settings(*, fractions: moran.Thresholds | None, **kwargs: Any) -> None:
        settings = {name: kwargs.pop(name) for name in moran.FitSettings.__annotations__}
        if fractions and settings["thresholds"]:
            raise click.UsageError("give --thresholds or --fractions, not both")
        settings["thresholds"] = fractions or settings["thresholds"]
        for name in ("priors", "proposal_widths"):
            settings[name] = dict(settings[name]) or None
        command(settings={k: v for k, v in settings.items() if v is not None}, **kwargs)

    return _options(with_settings)
