"""The `moran` command."""

import click

from moran_service.cli import server_commands

__all__ = ["main"]

main = click.Group("moran", commands=list(server_commands.COMMANDS))
