"""The flags of the rules of a market or a group."""

import datetime
import functools
from collections.abc import Callable
from typing import Any

import click

import moran
from moran.cli.options import flags
from moran.cli.options.derived import derived_flags
from moran.cli.output import Command
from moran.v1 import market_pb2

_LONGEST_RANGE = 366


def _dates(text: str) -> list[datetime.date]:
    """2024-08-13,2024-12-29..2025-01-03."""
    found: list[datetime.date] = []
    for part in text.split(","):
        ends = [datetime.date.fromisoformat(end.strip()) for end in part.split("..", 1)]
        days = (ends[-1] - ends[0]).days + 1
        if not 0 < days <= _LONGEST_RANGE:
            raise ValueError(text)
        found += (ends[0] + datetime.timedelta(days=later) for later in range(days))
    return found


_DATES = flags.parsed_by("DATES", "2024-08-13,2024-12-29..2025-01-03", _dates)
_FLAGS = {
    **derived_flags(moran.MarketRules, market_pb2.Market),
    "trading_weekdays": click.option(
        "--trading-weekdays",
        help="Monday 1 to Sunday 7, such as 1-5.",
        **flags.parsed_by("LIST", "1-5", flags.whole_numbers),
    ),
    "days_off": click.option(
        "--days-off", help="All further dates that trade like a holiday: D,D or D..D.", **_DATES
    ),
    "closed_days": click.option(
        "--closed-days", help="All further dates without an auction.", **_DATES
    ),
    "price_limits_from": click.option(
        "--price-limits-from", help="The first day of the floor and the cap.", **flags.DATE
    ),
    # Spelled as the flag by which files are read.
    "time_zone": click.option(
        "--timezone", "time_zone", metavar="ZONE", help="Such as Europe/Madrid, for clock changes."
    ),
}


def rule_options(keys: type) -> Callable[[Command], Command]:
    """Add the flags of these keys to a command, which gets those given as the keyword `rules`."""
    names = keys.__annotations__

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_rules(**kwargs: Any) -> None:
            rules = {name: kwargs.pop(name) for name in names}
            command(rules={k: v for k, v in rules.items() if v is not None}, **kwargs)

        return flags.together(*(_FLAGS[name] for name in names))(with_rules)

    return decorate


def rule_changes(keys: type) -> Callable[[Command], Command]:
    """The same with --unset, which makes a rule None. Some change is required."""
    by_flag = {
        n.replace("time_zone", "timezone").replace("_", "-"): n for n in keys.__annotations__
    }

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_changes(*, rules: dict[str, Any], unset: tuple[str, ...], **kwargs: Any) -> None:
            if not rules and not unset:
                raise click.UsageError("name a rule to change, such as --price-cap 4000")
            if both := [flag for flag in unset if by_flag[flag] in rules]:
                raise click.UsageError(f"{both[0]} is both set and unset")
            command(rules={by_flag[flag]: None for flag in unset} | rules, **kwargs)

        removable = click.Choice(list(by_flag))
        return flags.together(
            rule_options(keys),
            click.option("--unset", type=removable, multiple=True, help="Remove a rule."),
        )(with_changes)

    return decorate
