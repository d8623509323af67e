"""The flags of a market's rules."""

import functools
from typing import Any

import click

import moran
from moran.cli.options import flags
from moran.cli.options.derived import derived_flags
from moran.cli.output import Command
from moran.v1 import market_pb2

_FLAGS = {
    **derived_flags(moran.MarketRules, market_pb2.Market),
    "trading_weekdays": click.option(
        "--trading-weekdays",
        help="Monday 1 to Sunday 7, such as 1-5.",
        **flags.parsed_by("LIST", "1-5", flags.whole_numbers),
    ),
}


def rule_options(command: Command) -> Command:
    """Add the flags to a command, which gets those that are given as the keyword `rules`."""
    names = moran.MarketRules.__annotations__

    @functools.wraps(command)
    def with_rules(**kwargs: Any) -> None:
        rules = {name: kwargs.pop(name) for name in names}
        command(rules={k: v for k, v in rules.items() if v is not None}, **kwargs)

    return flags.together(*(_FLAGS[name] for name in names))(with_rules)
