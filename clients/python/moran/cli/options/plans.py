"""The flags that say what to plan for."""

import functools
from collections.abc import Callable
from typing import Any

import click

import moran
from moran.cli.options import flags
from moran.cli.options.books import risk_level
from moran.cli.output import Command

_OF_A_STORE = ("start_charge", "final_charge", "cycle_cost")
_OF_A_VOLUME = ("within", "outside_price")
_OF_A_PLAN = ("caution", "risk_level")
_CHOICE = "--storage POWER,ENERGY,EFFICIENCY, --buy TOTAL or --sell TOTAL"


def _within(text: str) -> tuple[str, tuple[float, float | None]]:
    periods, equals, bounds = map(str.strip, text.partition("="))
    least, dots, most = map(str.strip, bounds.partition(".."))
    if not periods or (equals and not dots):
        raise ValueError(text)
    return "" if periods == "all" else periods, (float(least or 0), float(most) if most else None)


def _order_or_total(text: str) -> tuple[float, ...] | float:
    return flags.numbers(text, 2, "@") if "@" in text else float(text)


def plan_options(*, or_orders: bool = False) -> Callable[[Command], Command]:
    """The command gets the keywords `plan`, `caution` and `risk_level`.

    With `or_orders` a plan may be left out, and `buy` and `sell` hold any QUANTITY@PRICE.
    """
    total: dict[str, Any] = {"type": float, "metavar": "TOTAL"}
    if or_orders:
        total = flags.parsed_by("TOTAL|QUANTITY@PRICE", "8000 or 500@20.5", _order_or_total)
    order = " Or add an order to every auction; repeatable." * or_orders

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_plan(*, storage: tuple[float, ...] | None, **kwargs: Any) -> None:
            sides = {action: kwargs.pop(action) for action in ("buy", "sell")}
            totals = [(a, one) for a in sides for one in sides[a] if isinstance(one, float)]
            details = {key: kwargs.pop(key) for key in (*_OF_A_STORE, *_OF_A_VOLUME)}
            plan = _asset(storage, totals, details)
            if plan is None and not or_orders:
                raise click.UsageError(f"say what to plan for: {_CHOICE}")
            if plan is None:
                _refuse({key: kwargs[key] for key in _OF_A_PLAN}, _CHOICE)
            if or_orders:
                kwargs |= {a: [one for one in sides[a] if isinstance(one, tuple)] for a in sides}
            command(plan=plan, **kwargs)

        return flags.together(
            click.option(
                "--storage",
                help="Plan a store, such as 100,400,0.85 in MW and MWh.",
                **flags.parsed_by(
                    "POWER,ENERGY,EFFICIENCY", "100,400,0.85", lambda text: flags.numbers(text, 3)
                ),
            ),
            click.option("--start-charge", type=float, help="Its charge at first.  [default: 0]"),
            click.option("--final-charge", type=float, help="And at last.  [default: the same]"),
            click.option("--cycle-cost", type=float, help="The cost of selling all that it holds."),
            click.option("--buy", multiple=True, help=f"Plan to buy this energy.{order}", **total),
            click.option("--sell", multiple=True, help=f"Or to sell it.{order}", **total),
            click.option(
                "--within",
                multiple=True,
                help="Trade only in these periods, or `all`, with each order's bounds. Repeatable.",
                **flags.parsed_by("PERIODS[=MIN..MAX]", "17-40, 1-8=10..50 or all=..50", _within),
            ),
            click.option("--outside-price", type=float, help="The price of the rest elsewhere."),
            click.option(
                "--caution", type=float, help="The weight on the bad days, 0 to 1.  [default: 0]"
            ),
            risk_level,
        )(with_plan)

    return decorate


def _asset(
    storage: tuple[float, ...] | None, totals: list[tuple[Any, float]], details: dict[str, Any]
) -> moran.Storage | moran.FlexibleVolume | None:
    if len(totals) + bool(storage) > 1:
        raise click.UsageError(f"plan for one of {_CHOICE}")
    of_store = {key: details[key] for key in _OF_A_STORE if details[key] is not None}
    if not storage:
        _refuse(of_store, "--storage")
    if not totals:
        _refuse({key: details[key] for key in _OF_A_VOLUME}, "--buy TOTAL or --sell TOTAL")
        return moran.Storage(*storage, **of_store) if storage else None
    within: dict[str, tuple[float, float | None]] = {}
    for periods, bounds in details["within"]:
        within.pop(periods, None)  # so that the later entry also comes later
        within[periods] = bounds
    return moran.FlexibleVolume(*totals[0], within, details["outside_price"])


def _refuse(values: dict[str, Any], needed: str) -> None:
    for key, value in values.items():
        if value not in (None, ()):
            raise click.UsageError(f"--{key.replace('_', '-')} needs {needed}")
