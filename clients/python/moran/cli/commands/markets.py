"""List, describe and delete markets, and ask whether the server is well."""

import click

import moran
from moran._notices.issuing import warn
from moran.cli import names, notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.rules import rule_changes, rule_options
from moran.cli.output import Output, note, output_options, say
from moran.cli.views import market_views
from moran.v1 import market_pb2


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
        with names.for_a_market(client, market, "groups"):
            _describe(client.market(market).info(), output)
        return
    found = client.markets()
    message = market_pb2.ListMarketsResponse(markets=[info.message for info in found])
    rows = market_views.market_rows(found)
    output.answer(message, rows, lambda: market_views.show_markets(found))


@markets.command()
@flags.market
@rule_options(moran.MarketRules)
@notices.fail_on
@output_options()
@connected
def create(client: moran.Client, output: Output, market: str, rules: moran.MarketRules) -> None:
    """Create an empty market with its rules."""
    clash = names.taking_the_name(client, market)
    _describe(client.market(market).create(**rules), output)
    warn(clash)


@markets.command()
@flags.market
@rule_changes(moran.MarketRules)
@output_options()
@connected
def update(client: moran.Client, output: Output, market: str, rules: moran.MarketRules) -> None:
    """Change the rules that are given, and no others."""
    with names.for_a_market(client, market, "groups update"):
        _describe(client.market(market).update(**rules), output)


@markets.command()
@flags.market
@flags.yes
@output_options(csv=False)
@connected
def delete(client: moran.Client, output: Output, market: str, yes: bool) -> None:
    """Delete a market with its curves, jobs and posteriors."""
    flags.confirm(yes, f"Delete {market} with its curves, jobs and posteriors?")
    with names.for_a_market(client, market, "groups delete"):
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


def _describe(info: moran.MarketInfo, output: Output) -> None:
    rows = market_views.market_rows([info])
    output.answer(info.message, rows, lambda: market_views.show_market(info))


COMMANDS = (markets, health)
