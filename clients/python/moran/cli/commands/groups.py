"""List, describe, create, change and delete groups: the delivery periods of one day."""

import click

import moran
from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran.cli import notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.rules import rule_changes, rule_options
from moran.cli.output import Output, output_options, say
from moran.cli.views import market_views
from moran.display import notation
from moran.v1 import group_pb2


@click.group(cls=ListByDefault)
def groups() -> None:
    """List, create, update or delete groups: the delivery periods of one day."""


@groups.command("list")
@click.argument("group", required=False)
@output_options()
@connected
def list_groups(client: moran.Client, output: Output, group: str | None) -> None:
    """List the groups, or describe one with its periods."""
    if group is not None:
        _describe(client.group(group).info(), output, with_periods=True)
        return
    found = client.groups()
    message = group_pb2.ListGroupsResponse(groups=[info.message for info in found])
    output.answer(message, market_views.group_rows(found), lambda: market_views.show_groups(found))


@groups.command()
@flags.group
@flags.by_name("--market", "markets", "LABEL=MARKET", "37=tokyo-1800", "A period and its market.")
@rule_options(moran.GroupRules)
@notices.fail_on
@output_options()
@connected
def create(
    client: moran.Client,
    output: Output,
    group: str,
    markets: dict[str, str],
    rules: moran.GroupRules,
) -> None:
    """Make a group of markets that exist: by default those named GROUP-PERIOD, such as tokyo-37."""
    info = client.group(group).create(markets, **rules)
    if not info.periods:
        warn([Code.GROUP_EMPTY.notice(name=info.id)])
    _describe(info, output)


@groups.command()
@flags.group
@rule_changes(moran.GroupRules)
@output_options()
@connected
def update(client: moran.Client, output: Output, group: str, rules: moran.GroupRules) -> None:
    """Change the rules that are given, in the group and its markets.

    A shorter --period-minutes gives it new periods, whose history starts with that of the old ones.
    """
    _describe(client.group(group).update(**rules), output)


@groups.command()
@flags.group
@click.option("--keep-markets", is_flag=True, help="Leave its markets, each on its own.")
@flags.yes
@output_options(csv=False)
@connected
def delete(client: moran.Client, output: Output, group: str, keep_markets: bool, yes: bool) -> None:
    """Delete a group with its covariates and jobs, and its markets with their curves."""
    info = client.group(group).info()
    markets = notation.count(len(info.periods) + len(info.earlier_periods), "market")
    fate = f", keeping its {markets}" if keep_markets else f" and its {markets} with all curves"
    flags.confirm(yes, f"Delete the group {info.id}{fate}?")
    client.group(group).delete(keep_markets=keep_markets)
    output.answer({}, None, lambda: say(f"Deleted the group {info.id}{fate}."))


def _describe(info: moran.GroupInfo, output: Output, *, with_periods: bool = False) -> None:
    def show() -> None:
        market_views.show_group(info)
        if with_periods:
            market_views.show_periods(info)

    output.answer(info.message, market_views.group_rows([info]), show)


COMMANDS = (groups,)
