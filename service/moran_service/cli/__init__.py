"""The `moran` command.

Commands import the engine, the store and matplotlib only when they need them, so that those which
merely call a server start fast.
"""

import click

from moran_service.cli import (
    demo_command,
    forecast_commands,
    history_commands,
    job_commands,
    market_commands,
    push_commands,
    server_commands,
    study_command,
)
from moran_service.cli.exits import EXIT_CODES, Program

__all__ = ["main"]


@click.group(
    "moran",
    cls=Program,
    commands=[
        *demo_command.COMMANDS,
        *server_commands.COMMANDS,
        *push_commands.COMMANDS,
        *job_commands.COMMANDS,
        *forecast_commands.COMMANDS,
        *history_commands.COMMANDS,
        *market_commands.COMMANDS,
        *study_command.COMMANDS,
    ],
    epilog=EXIT_CODES,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="moran")
def main() -> None:
    """Forecast the demand and supply curves of daily auctions.

    Try `moran demo`. On your own data: serve, then push, fit and price.
    """
