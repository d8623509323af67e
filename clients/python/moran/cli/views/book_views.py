"""Books and plans as readable tables."""

from collections.abc import Mapping

import moran
from moran import assets
from moran.cli.output import say, table
from moran.cli.views.price_views import interval_headings, number_cell, show_basis, show_fills
from moran.display import notation


def show_book(outcome: moran.BookOutcome) -> None:
    show_basis(outcome.basis)
    _show_orders(outcome)
    _show_periods(outcome, {})
    _show_day(outcome, {}, {"Cash": outcome.cash})


def show_plan(plan: moran.Plan) -> None:
    outcome, unit = plan.outcome, plan.outcome.energy_unit
    show_basis(plan.basis)
    say(f"A plan for {assets.described(plan.asset, plan.caution, unit)}")
    say()
    columns = {f"Order\n{plan.basis.quantity_unit}": plan.quantities}
    if plan.charges:
        columns[f"Charge\n{unit}"] = plan.charges
    if plan.outside_energy or not plan.book:  # otherwise the orders take any price
        _show_orders(outcome)
    _show_periods(outcome, columns)
    cash = {"Cash in the auction": outcome.cash} if outcome.cash != plan.cash else {}
    outside = {"Traded outside": plan.outside_energy} if plan.outside_energy else {}
    _show_day(outcome, outside, cash | {"Cash in all" if cash else "Cash": plan.cash})
    if plan.cycles is not None:
        say(f"Cycles: {plan.cycles:.2f}")
    if plan.gap > 0:
        gap = notation.fixed(plan.gap, notation.decimals([plan.gap], 2))
        say(f"Another plan could be better by at most {gap} {outcome.cash_unit}.")


def _show_orders(outcome: moran.BookOutcome) -> None:
    periods, *columns = outcome.fills.to_dict().values()
    if periods:
        fills = [moran.Fill(*row) for row in zip(*columns, strict=True)]
        show_fills(fills, outcome.basis, outcome.book.periods)
    else:
        say("There are no orders.")
    say()


def _show_periods(outcome: moran.BookOutcome, first: Mapping[str, Mapping[str, float]]) -> None:
    """`first` are further columns by heading, each with a value by label."""
    basis, periods = outcome.basis, outcome.periods.values()
    places = notation.price_decimals(end for p in periods for end in (p.price.lower, p.price.upper))
    columns = {}
    if "" not in outcome.periods:
        columns["Period"] = list(outcome.periods)
        columns["Start"] = [notation.clock(period.start) for period in periods]
    text = len(columns)
    means = {label: period.quantity.mean or 0.0 for label, period in outcome.periods.items()}
    for heading, values in {**first, f"Mean fill\n{basis.quantity_unit}": means}.items():
        size_places = notation.decimals(values.values())
        columns[heading] = [number_cell(value, size_places) for value in values.values()]
    without = "Without you" if basis.without_own_bids else "Without"
    low, high = interval_headings(outcome.level)
    for name, part, summary in (
        ("Price", "price", "median"),
        (low, "price", "lower"),
        (high, "price", "upper"),
        (without, "without_bids", "median"),
        ("Mean shift", "shift", "mean"),
    ):
        columns[f"{name}\n{basis.price_unit}"] = [
            number_cell(getattr(getattr(period, part), summary), places, signed=part == "shift")
            for period in periods
        ]
    table(list(columns), zip(*columns.values(), strict=True), text=text)
    say("Prices are medians, with these orders and without. A sale is negative.")
    say()


def _show_day(
    outcome: moran.BookOutcome,
    energy: Mapping[str, moran.Distribution],
    cash: Mapping[str, moran.Cash],
) -> None:
    """The risks shown are those of the last of `cash`."""
    energy = {
        "Bought": outcome.bought,
        "Sold": outcome.sold,
        "Bought less sold": outcome.energy,
        **energy,
    }
    energy_places = notation.decimals(one.upper for one in energy.values())
    places = notation.cash_decimals(end for c in cash.values() for end in (c.lower, c.upper))

    def row(name: str, one: moran.Distribution, unit: str, places: int) -> tuple[str, ...]:
        values = (one.mean, one.median, one.lower, one.upper, *one.quantiles.values())
        return name, unit, *(number_cell(value, places) for value in values)

    rows = [row(name, one, outcome.energy_unit, energy_places) for name, one in energy.items()]
    rows += [row(name, one, outcome.cash_unit, places) for name, one in cash.items()]
    quantiles = map(notation.level, outcome.cash.quantiles)
    table(("", "", "Mean", "Median", *interval_headings(outcome.level), *quantiles), rows, text=2)
    say()
    *_, total = cash.values()
    level = notation.level(outcome.risk_level)
    for name, loss in (
        ("Value at risk", total.value_at_risk),
        ("Expected shortfall", total.expected_shortfall),
    ):
        amount = f"{notation.fixed(loss, places)} {outcome.cash_unit}"
        say(f"{name} at {level}: {amount}{' (a gain)' * (loss < 0)}")
    say(f"Chance that the cash is below zero: {notation.percent(total.loss_probability)}")
