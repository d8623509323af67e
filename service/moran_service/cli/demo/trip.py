"""From the demo's files to its answers and pictures, by the calls that any client makes."""

from pathlib import Path

import moran
from moran.cli.output import on_terminal, say
from moran.cli.views import book_views, day_views, price_views
from moran.files import read_covariates
from moran_engine.evaluation.synthetic import gas as simulated_gas
from moran_engine.evaluation.synthetic import power as simulated_power
from moran_service.cli.demo import files

_HORIZONS = range(1, 9)
_BID_SHARE = 0.4  # of the expected volume: large enough to move the price
_STORE = moran.Storage(power=500, energy=2000, efficiency=0.85)


def gas(client: moran.Client, folder: Path, plot: Path) -> None:
    """One auction a day: the next eight prices, with a bid of one's own and without."""
    _heading(f"Gas: one auction a day, fitted to {files.GAS_DAYS} days")
    market = client.market("gas")
    market.create(
        price_unit="EUR/GJ",
        quantity_unit="GJ",
        price_floor=0,
        price_cap=simulated_gas.CAP,
        impact_factor=1,  # its curves are the whole auction
    )
    market.push(folder / "gas.csv")
    for side, name in files.FIRST_JUMP_FILES.items():
        market.set_first_jumps(side.value, read_covariates(folder / name)["quantity"])
    market.fit().wait(progress=on_terminal())
    tomorrow = market.forecast(horizon=1)
    buy = [_example_bid(tomorrow.price(level=0.8))]
    outlook = client.prices(market.forecast(h).scenario(buy=buy) for h in _HORIZONS)
    price_views.show_outlook(list(outlook))
    tomorrow.plot(plot, buy=buy)


def power(client: moran.Client, folder: Path, day_plot: Path, plan_plot: Path) -> None:
    """An auction for each hour: tomorrow's prices, and the plan for a store."""
    _heading(f"Power: 24 hours a day, fitted to {files.POWER_DAYS} days with weather and holidays")
    group = client.group("power")
    group.push(sorted((folder / "downloads").iterdir()))
    group.update(
        holidays=files.HOLIDAYS, price_floor=simulated_power.FLOOR, price_cap=simulated_power.CAP
    )
    group.set_covariates(folder / "weather.csv")
    group.set_depth(folder / "depth.csv")
    group.fit().wait(progress=on_terminal())
    tomorrow = group.forecast(horizon=1)
    day_views.show_day(tomorrow.prices(blocks={"peak": "08:00-20:00"}))
    tomorrow.plot(day_plot)

    _heading("A store on that exchange, planned with its own price impact")
    plan = tomorrow.plan(_STORE)
    book_views.show_plan(plan)
    say()
    say(_worth(plan))
    plan.plot(plan_plot)


def _heading(text: str) -> None:
    for line in ("", text, "-" * len(text)):
        say(line)


def _example_bid(price: moran.Price) -> tuple[float, float]:
    """A round purchase whose limit is likely, but not sure, to be high enough."""
    quantity = _BID_SHARE * (price.volume.median or 0.0)
    return float(f"{quantity:.1g}"), round(price.upper or 0.0, 1)


def _worth(plan: moran.Plan) -> str:
    """The periods are hours, so an order's MW are its MWh."""
    periods = plan.outcome.periods
    unmoved = -sum(
        size * (periods[label].without_bids.mean or 0.0) for label, size in plan.quantities.items()
    )
    return (
        f"The plan is worth {plan.cash.mean:,.0f} EUR. "
        f"If its orders moved no price, it would be worth {unmoved:,.0f} EUR."
    )
