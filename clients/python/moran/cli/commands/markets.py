"""List, describe and delete markets, and ask whether the server is well."""

from typing import Any

import click

import moran
from moran import notation
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.rules import rule_options
from moran.cli.output import Output, note, output_options, say, table
from moran.v1 import market_pb2

_RULES = {name.replace("_", "-"): name for name in moran.MarketRules.__annotations__}


@click.group(cls=ListByDefault)
def markets() -> None:
    """List, create, update or delete markets."""


@markets.command("list")
@click.argument("market", required=False)
@output_options()
@connected
def list_markets(client: moran.Client, output: Output, market: str | None) -> None:
    """List the markets, or describe one."""
    if market is not None:
        _describe(client.market(market).info(), output)
        return
    found = client.markets()
    message = market_pb2.ListMarketsResponse(markets=[info.message for info in found])
    headings = ("Market", "Price in", "Quantity in", "Fitted", "First", "Last", "Days")
    rows = [
        (
            info.id,
            info.price_unit,
            info.quantity_unit,
            "yes" if info.serving_fit else "no",
            *(str(part or "") for part in _extent(info)),
        )
        for info in found
    ]
    output.answer(
        message,
        _rows(found),
        lambda: (
            table(headings, rows, text=6) if rows else say("No markets; `moran push` makes one.")
        ),
    )


@markets.command()
@flags.market
@rule_options
@output_options()
@connected
def create(client: moran.Client, output: Output, market: str, rules: moran.MarketRules) -> None:
    """Create an empty market with its rules."""
    _describe(client.market(market).create(**rules), output)


@markets.command()
@flags.market
@rule_options
@click.option("--unset", type=click.Choice(list(_RULES)), multiple=True, help="Remove a rule.")
@output_options()
@connected
def update(
    client: moran.Client, output: Output, market: str, rules: Any, unset: tuple[str, ...]
) -> None:
    """Change the rules that are given, and no others."""
    if not rules and not unset:
        raise click.UsageError("name a rule to change, such as --price-cap 4000")
    if both := [flag for flag in unset if _RULES[flag] in rules]:
        raise click.UsageError(f"{both[0]} is both set and unset")
    _describe(
        client.market(market).update(**{_RULES[flag]: None for flag in unset}, **rules), output
    )


@markets.command()
@flags.market
@flags.yes
@output_options(csv=False)
@connected
def delete(client: moran.Client, output: Output, market: str, yes: bool) -> None:
    """Delete a market with its curves, jobs and posteriors."""
    flags.confirm(yes, f"Delete {market} with its curves, jobs and posteriors?")
    client.market(market).delete()
    output.answer({}, None, lambda: say(f"Deleted {market}."))


@click.command()
@output_options(csv=False)
@connected
def health(client: moran.Client, output: Output) -> None:
    """Exit with 0 if the server is serving, else with 1."""
    try:
        status = "SERVING" if client.is_serving() else "NOT_SERVING"
    except moran.MoranError as error:
        note(f"Error: {error}")
        status = "UNKNOWN"
    words = status.lower().replace("_", " ")
    output.answer({"status": status}, None, lambda: say(f"{client.address}: {words}"))
    # Container engines read only 0 and 1.
    click.get_current_context().exit(0 if status == "SERVING" else 1)


def _extent(info: moran.MarketInfo) -> tuple[Any, Any, int]:
    """The first date, the last date, and the days of the longer side."""
    sides = [side for side in (info.demand, info.supply) if side]
    return (
        min((side.first_date for side in sides), default=None),
        max((side.last_date for side in sides), default=None),
        max((side.days for side in sides), default=0),
    )


def _rows(found: list[moran.MarketInfo]) -> moran.Table:
    rules = ("price_unit", "quantity_unit", "price_floor", "price_cap", "period_minutes")
    return moran.Table(
        ("market", *rules, "first_date", "last_date", "days", "serving_fit"),
        [
            (info.id, *(getattr(info, rule) for rule in rules), *_extent(info), info.serving_fit)
            for info in found
        ],
    )


def _describe(info: moran.MarketInfo, output: Output) -> None:
    def bound(price: float | None) -> str:
        if price is None:
            return "read from the curves"
        return notation.with_unit(notation.plain(price), info.price_unit)

    rows = [
        ("Price unit", info.price_unit or "not set"),
        ("Quantity unit", info.quantity_unit or "not set"),
        ("Floor", bound(info.price_floor)),
        ("Cap", bound(info.price_cap)),
        ("Trading days", " ".join(notation.WEEKDAYS[day - 1] for day in info.trading_weekdays)),
        ("Period", f"{info.period_minutes} minutes" if info.period_minutes else "not set"),
        *(
            (name, f"{notation.count(side.days, 'day')}, {side.first_date} to {side.last_date}")
            if side
            else (name, "no curves")
            for name, side in (("Demand", info.demand), ("Supply", info.supply))
        ),
        ("Covariates", ", ".join(info.covariates) or "none"),
        ("Serving fit", info.serving_fit or "none"),
    ]
    output.answer(info.message, _rows([info]), lambda: table(("Market", info.id), rows, text=2))


COMMANDS = (markets, health)
