"""What depends on the installed distribution: `moran`, with the server, or `moran-client`.

The client imports no server code by name. The server's distribution lists its commands under the
entry-point group `moran.commands`; where nothing does, each has a placeholder that gives advice.
"""

import contextlib

import click

from moran.cli.output import note

_SERVER_SUMMARIES = {
    "backup": "Copy the database.",
    "demo": "Forecast two simulated markets.",
    "restore": "Fill a database from a backup.",
    "serve": "Run the server.",
    "study": "Rerun the paper's studies.",
    "worker": "Run fits and backtests.",
}
# Both distributions hold this package, so removing the light one afterwards would break the other.
# Neither is on PyPI, where the name may be someone else's.
_ADVICE = (
    "run `pip uninstall moran-client`, then `pip install` a checkout, a wheel or the git URL of "
    "all of Moran"
)


def server_commands() -> list[click.Command]:
    from importlib import metadata  # slow to import, and the client's commands do without it

    entries = metadata.entry_points(group="moran.commands")
    installed = [command for entry in entries for command in entry.load()]
    missing = _SERVER_SUMMARIES.keys() - {command.name for command in installed}
    return [*installed, *map(_placeholder, missing)]


def version() -> str:
    from importlib import metadata

    for name in ("moran", "moran-client"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            return metadata.version(name)
    return "unknown"


def _placeholder(name: str) -> click.Command:
    def advise() -> None:
        note(f"Error: `moran {name}` needs the server package: {_ADVICE}")
        click.get_current_context().exit(2)

    return click.Command(
        name,
        callback=advise,
        short_help=f"{_SERVER_SUMMARIES[name]}  [needs the server package]",
        add_help_option=False,
        context_settings={"ignore_unknown_options": True, "allow_extra_args": True},
    )
