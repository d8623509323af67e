"""The whole trip in one command, on a simulated gas market."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

import moran
from moran.cli.options import flags
from moran.cli.output import on_terminal, say
from moran.cli.views import price_views
from moran.files import Bids, DayCurve

if TYPE_CHECKING:
    from moran_engine.auction import History

_DAYS, _SEED = 366, 1
_HORIZONS = range(1, 9)
_BID_SHARE = 0.4  # of the expected volume: large enough to move the price


@click.command()
@flags.plot("tomorrow's curves", default="moran-demo.png")
def demo(plot: Path) -> None:
    """Serve, load, fit, forecast and draw a simulated gas market."""
    from moran_engine.evaluation.synthetic import gas_market
    from moran_service.server import local_server

    say("Starting a server in a temporary folder ...")
    with (
        tempfile.TemporaryDirectory(prefix="moran-demo-") as folder,
        local_server(Path(folder, "moran.db")) as address,
        moran.Client(address, tls=False) as client,
    ):
        market = client.market("gas")
        _load(market, gas_market(_DAYS, _SEED))
        say(f"Loaded {_DAYS} days of a simulated gas market into {address}. Fitting ...")
        market.fit().wait(progress=on_terminal())
        tomorrow = market.forecast(horizon=1)
        buy = [_example_bid(tomorrow.price(level=0.8))]
        outlook = client.prices(market.forecast(h).scenario(buy=buy) for h in _HORIZONS)
        say()
        price_views.show_outlook(list(outlook))
        tomorrow.plot(plot, buy=buy)
    say()
    say(f"Saved tomorrow's curves to {plot}")
    say("On your own data: moran serve, then moran push, moran fit and moran price --plot.")


def _load(market: moran.Market, history: "History") -> None:
    market.create(
        price_unit="EUR/GJ",
        quantity_unit="GJ",
        trading_weekdays=history.calendar.weekdays,
        price_floor=history.floor,
        price_cap=history.cap,
    )
    curves = (
        DayCurve(day.date, side.value, day.curve(side).prices, day.curve(side).quantities)
        for day in history.days
        for side in history.sides
    )
    market.push(Bids(tuple(curves)))
    for side, jumps in history.first_jumps.items():
        market.set_first_jumps(side.value, jumps)


def _example_bid(price: moran.Price) -> tuple[float, float]:
    """A round purchase whose limit is likely, but not sure, to be high enough."""
    quantity = _BID_SHARE * (price.volume.median or 0.0)
    return float(f"{quantity:.1g}"), round(price.upper or 0.0, 1)


COMMANDS = (demo,)
