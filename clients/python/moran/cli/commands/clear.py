"""Clear the auctions in files of bids, with neither a server nor the engine."""

import datetime

import click
import numpy as np

import moran
from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran._types import Side
from moran.cli import notices
from moran.cli.options import flags
from moran.cli.options.files import file_options
from moran.cli.output import note, write_csv
from moran.cli.spinner import busy
from moran.files import Bids, DayCurve, ReadOptions, read_bids
from moran.results.curves import accumulate

_SIDES: tuple[Side, ...] = ("demand", "supply")
_LARGEST = 1e15  # the server's bound, so that a file that clears here can also be pushed


@click.command()
@flags.files
@notices.fail_on
@file_options
def clear(files: tuple[str, ...], options: ReadOptions) -> None:
    """Print each day's clearing price and volume as CSV.

    It needs no server. The price is empty where nothing trades.
    """
    with busy("Reading"):
        bids = read_bids(files, options)
    for line in bids.notes:
        note(f"Note: {line}")
    warn(bids.report().notices)
    if len(sides := {curve.side for curve in bids.curves}) == 1:
        warn([Code.ONE_SIDE_ONLY.notice(side=sides.pop())])
    # Twelve digits hide the rounding that summing many bids leaves.
    rows = [(date, price, float(f"{volume:.12g}")) for date, price, volume in clear_days(bids)]
    write_csv(moran.Table(("date", "price", "volume"), rows))


def clear_days(bids: Bids) -> list[tuple[datetime.date, float | None, float]]:
    """Each day's date, price and volume. Without a trade there is no price, and a volume of 0."""
    curves = {(curve.date, curve.side): curve for curve in bids.curves}
    days = []
    for date in sorted({date for date, _ in (*curves, *bids.empty_curves)}):
        sides = [_checked(curves[date, side]) for side in _SIDES if (date, side) in curves]
        crossing = moran.Curve.crossing(*map(accumulate, sides)) if len(sides) == 2 else None
        price, volume = crossing or (None, 0.0)
        days.append((date, price, volume))
    return days


def _checked(curve: DayCurve) -> DayCurve:
    for name, values in (("prices", curve.prices), ("quantities", curve.quantities)):
        if (too_large := np.abs(values) > _LARGEST).any():
            step = int(too_large.argmax())
            raise moran.FileError(
                f"{curve.date}: {name}[{step}] is {values[step]:g}, but it must be a finite "
                f"number, at most {_LARGEST:g} in size"
            )
    return curve


COMMANDS = (clear,)
