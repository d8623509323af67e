"""Questions about future auctions."""

import functools
from pathlib import Path
from typing import Any, Literal

import click

import moran
from moran.cli import names, notices
from moran.cli.exits import cause, exit_code
from moran.cli.options import flags
from moran.cli.options.books import order_files
from moran.cli.options.connection import connected
from moran.cli.output import Command, Output, note, output_options, saved, with_book
from moran.cli.views import price_views
from moran.cli.views.book_views import show_book
from moran.files import Book

Orders = tuple[tuple[float, float], ...]
Action = Literal["buy", "sell"]

_action = click.argument("action", type=click.Choice(["buy", "sell"]))


def _which_auction(command: Command) -> Command:
    """Add the flags that name an auction. The command gets the keywords `auction` and `output`."""

    @functools.wraps(command)
    def with_auction(*, client: moran.Client, market: str, **kwargs: Any) -> None:
        keys = ("horizon", "target", "as_of", "fit", "draws", "seed", "skip_missing_covariates")
        query = {key: kwargs.pop(key) for key in (*keys, "own_bids")}
        with names.for_a_market(client, market):
            command(auction=client.market(market).forecast(**query), **kwargs)

    return flags.together(
        flags.when,
        flags.basis,
        notices.fail_on,
        output_options(basis=True),
        connected,
    )(with_auction)


@click.command()
@flags.market
@click.option(
    "--estimate",
    type=click.Choice(["median", "nearest-draw"]),
    default="median",
    show_default=True,
    help="The median at each price, or the paper's draw nearest the mean.",
)
@flags.plot("the median curves and their bands")
@order_files()
@_which_auction
def forecast(auction: moran.Forecast, output: Output, estimate: str, plot: Path | None) -> None:
    """Forecast the demand and supply curves."""
    curves = auction.curves("median" if estimate == "median" else "nearest_draw")
    output.answer(curves.message, curves, lambda: price_views.show_curves(curves))
    if plot:
        auction.plot(plot)
        saved(plot)


@click.command()
@flags.market
@flags.level
@click.option("--simultaneous", is_flag=True, help="Hold the whole curve, not each price alone.")
@flags.plot("the curves and their bands")
@order_files()
@_which_auction
def band(
    auction: moran.Forecast, output: Output, level: float, simultaneous: bool, plot: Path | None
) -> None:
    """Forecast a credible band around each curve."""
    bands = auction.band(level, simultaneous=simultaneous)
    output.answer(bands.message, bands, lambda: price_views.show_bands(bands))
    if plot:
        auction.plot(plot, level=level, simultaneous=simultaneous)
        saved(plot)


@click.command()
@flags.market
@flags.orders
@flags.level
@flags.quantiles
@flags.plot("the curves, the crossing and its shift, or a book")
@order_files(book=True)
@_which_auction
def price(
    auction: moran.Forecast,
    output: Output,
    quantiles: tuple[float, ...] | None,
    plot: Path | None,
    bids: Book | None,
    risk_level: float | None,
    **question: Any,
) -> None:
    """Forecast the clearing price, with your bids if any."""
    if bids is not None and (question["buy"] or question["sell"]):
        raise click.UsageError("give --bids, or --buy and --sell; put all orders in the book")
    answer = auction.price(quantiles=quantiles or (), **question)
    if bids is None:
        output.answer(answer.message, answer, lambda: price_views.show_price(answer))
    else:
        outcome = auction.book(
            bids, risk_level=risk_level, level=answer.level, quantiles=quantiles or ()
        )
        output.answer(with_book(answer.message, outcome), outcome, lambda: show_book(outcome))
    if plot:
        if bids is None:
            auction.plot(plot, **question)
        else:
            outcome.plot(plot)
        saved(plot)


@click.command()
@click.argument("markets", metavar="MARKET...", nargs=-1, required=True)
@click.option("--horizons", default="1-8", show_default=True, help="Days ahead.", **flags.HORIZONS)
@flags.orders
@flags.level
@flags.plot("one market's fan of prices")
@flags.basis
@order_files()
@notices.fail_on
@output_options(basis=True)
@connected
def outlook(
    client: moran.Client,
    output: Output,
    markets: tuple[str, ...],
    horizons: tuple[int, ...],
    buy: Orders,
    sell: Orders,
    level: float,
    plot: Path | None,
    **basis: Any,
) -> None:
    """Forecast the prices of many days and markets in one call."""
    if plot and len(markets) > 1:
        raise click.UsageError("--plot draws one market at a time")
    asked = [(market, horizon) for market in markets for horizon in horizons]
    prices = client.prices(
        client.market(market).forecast(horizon, **basis).scenario(buy=buy, sell=sell, level=level)
        for market, horizon in asked
    )
    answered = [outcome for outcome in prices.outcomes if isinstance(outcome, moran.Price)]
    output.answer(
        prices.message, prices, lambda: price_views.show_outlook(answered) if answered else None
    )
    failures = {
        (market, str(outcome)): outcome
        for market, outcome in zip(prices.markets, prices.outcomes, strict=True)
        if isinstance(outcome, moran.MoranError)
    }
    ctx = click.get_current_context()
    for (name, _), error in failures.items():
        note(f"Error: {name}: {cause(names.explained(client, name, error), ctx.command)}")
    if failures:
        ctx.exit(exit_code(next(iter(failures.values()))))
    if plot:
        market = client.market(markets[0])
        market.plot_outlook(plot, horizons=horizons, buy=buy, sell=sell, level=level, **basis)
        saved(plot)


@click.command()
@flags.market
@_action
@click.option(
    "--quantities",
    help="The ladder.  [default: up to a tenth of the volume]",
    **flags.parsed_by("LIST", "0,500,1000", flags.numbers),
)
@flags.level
@flags.plot("the price against the quantity")
@order_files()
@_which_auction
def impact(
    auction: moran.Forecast,
    output: Output,
    action: Action,
    quantities: tuple[float, ...] | None,
    level: float,
    plot: Path | None,
) -> None:
    """Forecast how far buying or selling moves the price."""
    answer = auction.impact(action, quantities or (), level=level)
    output.answer(answer.message, answer, lambda: price_views.show_impact(answer))
    if plot:
        auction.plot_impact(plot, action=action, quantities=quantities or (), level=level)
        saved(plot)


@click.command()
@flags.market
@_action
@click.option("--limit", type=float, required=True, help="The price that must not be passed.")
@click.option("--probability", default=0.9, show_default=True, help="How sure that must be.")
@order_files()
@_which_auction
def max_quantity(
    auction: moran.Forecast, output: Output, action: Action, limit: float, probability: float
) -> None:
    """Find the most that can be traded within a price limit."""
    answer = auction.max_quantity(action, limit, probability=probability)
    output.answer(answer.message, answer, lambda: price_views.show_max_quantity(answer))


COMMANDS = (forecast, band, price, outlook, impact, max_quantity)
