"""Forecasts as readable tables."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import moran
from moran.cli.output import say, table
from moran.display import notation

_SPREAD_ROWS, _CROSSING_ROWS = 13, 8


def number_cell(value: float | None, places: int, *, signed: bool = False) -> str:
    return "-" if value is None else notation.fixed(value, places, signed=signed)


def show_curves(curves: moran.Curves) -> None:
    show_basis(curves.basis)
    sides = [curve for curve in (curves.demand, curves.supply) if curve]
    columns = {curve.side.capitalize(): curve for curve in sides}
    _show_levels(curves.basis, columns, sides)


def show_bands(bands: moran.Bands) -> None:
    show_basis(bands.basis)
    kind = "the whole curve at once" if bands.simultaneous else "the quantity at any one price"
    say(f"Each {notation.level(bands.level)} band holds {kind}.")
    say()
    columns = {
        name: moran.Curve(bands.basis.target, band.side, band.prices, values)
        for band in bands
        for name, values in (
            (f"{band.side.capitalize()} low", band.lower),
            (band.side.capitalize(), band.median),
            (f"{band.side.capitalize()} high", band.upper),
        )
    }
    _show_levels(bands.basis, columns, list(columns.values())[1::3])


def _show_levels(
    basis: moran.Basis, columns: dict[str, moran.Curve], middles: Sequence[moran.Curve]
) -> None:
    levels = np.unique(np.concatenate([curve.prices for curve in middles]))
    prices = _thinned(levels, middles[0].crossing(middles[1]) if len(middles) == 2 else None)
    values = [curve.quantity_at(prices) for curve in columns.values()]
    price_places = notation.price_decimals(prices)
    places = notation.decimals(np.concatenate(values))
    table(
        (f"Price\n{basis.price_unit}", *(f"{name}\n{basis.quantity_unit}" for name in columns)),
        [
            (
                number_cell(price, price_places),
                *(number_cell(column[row], places) for column in values),
            )
            for row, price in enumerate(prices)
        ],
        text=0,
    )
    if len(prices) < len(levels):
        say(f"Cumulative quantities at {len(prices)} of {len(levels):,} prices; --csv gives all.")


def _thinned(levels: NDArray[np.float64], point: tuple[float, float] | None) -> NDArray[np.float64]:
    """A screenful of price levels: some from end to end, and all those next to the crossing."""
    if len(levels) <= _SPREAD_ROWS + _CROSSING_ROWS:
        return levels
    rows = np.linspace(0, len(levels) - 1, _SPREAD_ROWS).round().astype(int)
    if point:
        near = levels.searchsorted(point[0]) + np.arange(_CROSSING_ROWS) - _CROSSING_ROWS // 2
        rows = np.append(rows, near.clip(0, len(levels) - 1))
    return levels.take(np.unique(rows))


def show_price(price: moran.Price) -> None:
    basis = price.basis
    show_basis(basis)
    price_places = notation.price_decimals([price.lower, price.upper])

    def row(name: str, part: moran.Distribution, unit: str, places: int) -> tuple[str, ...]:
        values = [part.median, part.mean, part.lower, part.upper]
        values += [part.quantiles.get(p) for p in price.volume.quantiles]
        return name, unit, *(number_cell(v, places, signed=part is price.shift) for v in values)

    suffix = " with your bids" if price.fills else ""
    rows = [row(f"Price{suffix}", price, basis.price_unit, price_places)]
    if price.fills:
        without_name = "Price without you" if basis.without_own_bids else "Price without"
        rows.append(row(without_name, price.without_bids, basis.price_unit, price_places))
        rows.append(row("Shift", price.shift, basis.price_unit, price_places))
    if price.stretch_top.median != price.median:
        rows.append(row("Top of shared stretch", price.stretch_top, basis.price_unit, price_places))
    volume_places = notation.decimals([price.volume.upper])
    rows.append(row(f"Volume{suffix}", price.volume, basis.quantity_unit, volume_places))
    quantiles = (notation.level(probability) for probability in price.volume.quantiles)
    table(("", "", "Median", "Mean", *interval_headings(price.level), *quantiles), rows, text=2)
    risk, risk_without = price.no_trade_probability, price.no_trade_probability_without_bids
    without = f", or {notation.percent(risk_without)} without your bids" * (risk != risk_without)
    given = "; prices are given a trade" if risk or risk_without else ""
    say(f"Chance of no trade: {notation.percent(risk)}{without}{given}")
    if price.fills:
        say()
        show_fills(price.fills, basis)


def show_fills(
    fills: Sequence[moran.Fill], basis: moran.Basis, periods: Sequence[str] = ()
) -> None:
    unit = basis.quantity_unit
    places = notation.decimals(fill.quantity for fill in fills)
    names = ("Period", "Bid") if periods else ("Bid",)
    sizes = (f"Quantity\n{unit}", f"Limit\n{basis.price_unit}")
    table(
        (*names, *sizes, "Some filled\nchance", "All filled\nchance", f"Expected fill\n{unit}"),
        [
            (
                *periods[row : row + 1],
                fill.action,
                notation.plain(round(fill.quantity, places + 2)),
                notation.plain(fill.price),
                notation.percent(fill.probability),
                notation.percent(fill.full_probability),
                number_cell(fill.expected_quantity, places),
            )
            for row, fill in enumerate(fills)
        ],
        text=len(names),
    )


def show_outlook(prices: Sequence[moran.Price]) -> None:
    first = prices[0]
    if first.basis.without_own_bids:
        say(notation.WITHOUT_OWN_BIDS)
    if first.fills:
        bids = [(fill.action, fill.quantity, fill.price) for fill in first.fills]
        say(f"Prices with {notation.orders(bids, first.basis.quantity_unit)}.")
    places = notation.price_decimals(end for p in prices for end in (p.lower, p.upper))
    volume_places = notation.decimals(price.volume.median for price in prices)
    units = {(price.basis.price_unit, price.basis.quantity_unit) for price in prices}
    price_unit, quantity_unit = next(iter(units)) if len(units) == 1 else ("", "")
    columns = {"Market": [price.basis.market for price in prices]}
    if len(units) > 1:
        columns["Units"] = [f"{p.basis.price_unit}, {p.basis.quantity_unit}" for p in prices]
    columns["Day"] = [f"{price.basis.target:%a %Y-%m-%d}" for price in prices]
    text = len(columns)
    low, high = interval_headings(first.level)
    for name, field in (("Median", "median"), (low, "lower"), (high, "upper")):
        columns[f"{name}\n{price_unit}"] = [number_cell(getattr(p, field), places) for p in prices]
    if first.fills:
        without = [number_cell(price.without_bids.median, places) for price in prices]
        columns[f"No bids\n{price_unit}"] = without
    if len(first.fills) == 1:
        columns["Fill\nchance"] = [notation.percent(price.fill_probability) for price in prices]
    columns[f"Volume\n{quantity_unit}"] = [
        number_cell(p.volume.median, volume_places) for p in prices
    ]
    if any(price.no_trade_probability for price in prices):
        columns["No trade\nchance"] = [notation.percent(p.no_trade_probability) for p in prices]
    table(list(columns), zip(*columns.values(), strict=True), text=text)


def show_impact(impact: moran.Impact) -> None:
    basis = impact.basis
    show_basis(basis)
    places = notation.price_decimals(rung.price.upper for rung in impact.rungs)
    names = ("Price", *interval_headings(impact.level), "Shift", *interval_headings(impact.level))
    headings = [f"{impact.action.capitalize()}\n{basis.quantity_unit}"]
    headings += [f"{name}\n{basis.price_unit}" for name in names]
    rows = [
        [notation.plain(rung.quantity)]
        + [
            number_cell(value, places, signed=part is rung.shift)
            for part in (rung.price, rung.shift)
            for value in (part.median, part.lower, part.upper)
        ]
        for rung in impact.rungs
    ]
    if any(rung.no_trade_probability for rung in impact.rungs):
        headings.append("No trade\nchance")
        for row, rung in zip(rows, impact.rungs, strict=True):
            row.append(notation.percent(rung.no_trade_probability))
    table(headings, rows, text=0)


def show_max_quantity(answer: moran.MaxQuantity) -> None:
    basis = answer.basis
    show_basis(basis)
    places = notation.decimals([answer.quantity]) if answer.quantity else 0
    # Rounding up would show more than may be traded.
    safe = np.floor(round(answer.quantity * 10**places, 6)) / 10**places
    quantity = notation.with_unit(number_cell(safe, places), basis.quantity_unit)
    limit = notation.with_unit(notation.plain(answer.price_limit), basis.price_unit)
    bound = "at or below" if answer.action == "buy" else "at or above"
    promise = f"a {notation.level(answer.probability)} chance that the price stays {bound} {limit}"
    if answer.quantity:
        say(f"You can {answer.action} up to {quantity} with {promise}.")
    else:
        say(f"There is nothing ({quantity}) that you can {answer.action} with {promise}.")
    say(f"Chance of any room within that limit: {notation.percent(answer.room_probability)}")


def show_basis(basis: moran.Basis) -> None:
    known = f"the curves up to {basis.last_curves}"
    if basis.last_curves != basis.origin:
        known += f" and the published prices up to {basis.origin}"
    say(f"{basis.market} on {basis.target:%a %Y-%m-%d}, from {known}")
    draws = notation.count(basis.draws, "draw")
    say(f"{basis.fit}: {basis.model} model, {draws}, seed {basis.seed}")
    if basis.without_own_bids:
        say(notation.WITHOUT_OWN_BIDS)
    say()


def interval_headings(level: float) -> tuple[str, str]:
    return f"{notation.level(level)} low", f"{notation.level(level)} high"
