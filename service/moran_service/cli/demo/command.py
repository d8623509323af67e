"""The command. Only its body imports the server, so that help comes fast."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

import moran
from moran.cli.options import flags
from moran.cli.output import say


def _empty_folder(_: click.Context, __: click.Parameter, folder: Path | None) -> Path | None:
    if folder and folder.exists() and any(folder.iterdir()):
        raise click.BadParameter(f"{folder} is not empty; name a new folder")
    return folder


@click.command()
@flags.plot("tomorrow's gas curves", default="moran-demo.png")
@click.option(
    "--keep",
    type=click.Path(file_okay=False, path_type=Path),
    callback=_empty_folder,
    metavar="FOLDER",
    help="Leave the files and the database in this new folder, for the manual's examples.",
)
def demo(plot: Path, keep: Path | None) -> None:
    """Forecast a simulated gas market and power exchange, and plan a store.

    It needs no server and no data. The pictures of the power day and of the plan are saved beside
    that of the gas curves, with -day and -plan added to its name.
    """
    from moran_service.cli.demo import files, trip
    from moran_service.server import local_server

    day_plot, plan_plot = (plot.with_stem(f"{plot.stem}-{part}") for part in ("day", "plan"))
    with ExitStack() as stack:
        folder = keep or Path(stack.enter_context(tempfile.TemporaryDirectory("", "moran-demo-")))
        say("Simulating two markets and starting a server. The first start compiles its kernels.")
        files.write_all(folder)
        address = stack.enter_context(local_server(folder / "moran.db"))
        client = stack.enter_context(moran.Client(address, tls=False))
        trip.gas(client, folder, plot)
        trip.power(client, folder, day_plot, plan_plot)
    say()
    say(f"Saved {plot}, {day_plot} and {plan_plot}")
    if keep:
        say(f"The files are in {keep}. Run `moran serve` there, and try `moran day power`.")
    else:
        say("To follow the manual on these markets: moran demo --keep demo")


COMMANDS = (demo,)
