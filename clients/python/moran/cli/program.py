"""The top command: the client's own commands, and those that the server's distribution adds."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from moran.cli import distribution
from moran.cli.commands import (
    clear,
    covariates,
    day,
    depth,
    forecasts,
    groups,
    history,
    jobs,
    markets,
    plan,
    published,
    push,
)
from moran.cli.exits import EXIT_CODES, PlainErrors

FindCommands = Callable[[], Iterable[click.Command]]

_HELP = """Forecast the demand and supply curves of daily auctions.

Try `moran demo`. On your own data: serve, then push, fit and price. For all periods of a day:
push --each-period, fit, and day or plan.
"""


class Program(PlainErrors):
    """Loads the server's commands only if none of its own is named, so that those start fast."""

    def __init__(self, server_commands: FindCommands, **settings: Any) -> None:
        super().__init__(**settings)
        self._server_commands = server_commands

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            self._add_server_commands()
        return super().get_command(ctx, cmd_name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        self._add_server_commands()
        return super().list_commands(ctx)

    def _add_server_commands(self) -> None:
        for command in self._server_commands():
            self.commands.setdefault(str(command.name), command)


def program(server_commands: FindCommands = distribution.server_commands) -> Program:
    modules = (
        push,
        clear,
        jobs,
        forecasts,
        day,
        plan,
        history,
        covariates,
        published,
        depth,
        markets,
        groups,
    )
    version = click.Option(
        ["--version"],
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=_show_version,
        help="Show the version and exit.",
    )
    return Program(
        server_commands,
        name="moran",
        commands=[command for module in modules for command in module.COMMANDS],
        params=[version],
        help=_HELP,
        epilog=EXIT_CODES,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def _show_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    """click's own option takes one distribution's name, and this package comes in two."""
    if wanted and not ctx.resilient_parsing:
        click.echo(f"{ctx.info_name}, version {distribution.version()}")
        ctx.exit()
