"""A book or a plan: the prices with and without it, what it trades, and its cash."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath, Floats
from moran.display import notation
from moran.plots import canvas, day_axis
from moran.plots.prices import FAN_SHADES
from moran.results.books import Cash, Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ACTIONS = (("buy", 1, canvas.BLUE, "Bought"), ("sell", -1, canvas.ORANGE, "Sold"))
_DASHED = (0, (3, 1.5))


def book(
    outcome: Outcome,
    name: str,
    cash: Cash,
    path: FilePath | None,
    subject: str = "",
    charges: Sequence[float] = (),
) -> "Figure":
    """`charges` are a store's: at the start, and then after each period."""
    basis, single = outcome.basis, "" in outcome.periods
    lines = [subject] * bool(subject) + [_summary(outcome, cash), canvas.describe_basis(basis)]
    title = f"{basis.market}: {name} for {basis.target:%a %d %b %Y}"
    heights = [3.4, 0.45] if single else [2.6, 1.9, 0.45]
    figure = canvas.start(title, lines, basis.warnings, height=sum(heights) + 1.9)
    *upper, lowest = figure.subplots(len(heights), height_ratios=heights)
    if single:
        _draw_auction(upper[0], outcome, name)
    else:
        _draw_day(upper[0], upper[1], outcome, name, charges)
    _draw_cash(lowest, outcome, cash)
    return canvas.finish(figure, [], path)


def _summary(outcome: Outcome, cash: Cash) -> str:
    places = notation.cash_decimals([cash.lower, cash.upper])
    mean, at_risk, shortfall = (
        notation.fixed(value or 0.0, places)
        for value in (cash.mean, cash.value_at_risk, cash.expected_shortfall)
    )
    return (
        f"Expected cash {mean} {outcome.cash_unit}. As losses at "
        f"{notation.level(outcome.risk_level)}: value at risk {at_risk}, expected shortfall "
        f"{shortfall}."
    )


def _draw_day(
    prices: Any, trades: Any, outcome: Outcome, name: str, charges: Sequence[float]
) -> None:
    basis, periods = outcome.basis, list(outcome.periods.values())
    change = day_axis.clock_change(outcome.time_zone, basis.target)
    edges, x_label = day_axis.lay_out(trades, outcome.periods, outcome.time_zone, change)
    prices.sharex(trades)
    steps = partial(day_axis.steps_across, edges)
    medians = steps(period.price.median for period in periods)
    prices.plot(*medians, color=canvas.BLUE, lw=2, label=f"Median with {name}")
    low, high = steps(p.price.lower for p in periods), steps(p.price.upper for p in periods)
    interval = f"{notation.level(outcome.level)} interval"
    prices.fill_between(*low, high[1], color=FAN_SHADES[0], lw=0, label=interval)
    without = steps(period.without_bids.median for period in periods)
    prices.plot(*without, color=canvas.INK, lw=1.1, ls=_DASHED, label=_without(outcome))
    canvas.label_axes(prices, "", notation.heading("Price", basis.price_unit))
    canvas.number_ticks(prices.yaxis)
    canvas.legend_above(prices)

    bars = {"x": edges.mean(axis=1), "width": 0.86 * np.diff(edges)[:, 0]}
    for action, sign, colour, label in _ACTIONS:
        ordered = _by_period(outcome, action, "quantity")
        filled = _by_period(outcome, action, "expected_quantity")
        if not np.allclose(ordered, filled):
            unfilled = f"Not {label.lower()}"
            trades.bar(height=sign * ordered, **bars, color=colour, alpha=0.2, label=unfilled)
        if ordered.any():
            trades.bar(height=sign * filled, **bars, color=colour, label=f"{label}, on average")
    trades.axhline(0, color=canvas.GREY, lw=0.8)
    canvas.label_axes(trades, x_label, notation.heading("Bought or sold", basis.quantity_unit))
    canvas.number_ticks(trades.yaxis, 6)
    twins = [_draw_charge(trades, edges, charges, outcome.energy_unit)] if charges else []
    canvas.legend_above(trades, *twins)


def _draw_charge(trades: Any, edges: Floats, charges: Sequence[float], unit: str) -> Any:
    store = trades.twinx()
    store.plot([edges[0, 0], *edges[:, 1]], charges, color=canvas.GREEN, lw=1.8, label="Charge")
    # Both axes have their zero on one line.
    reach, fullest = max(np.abs(trades.get_ylim())), 1.08 * max(charges) or 1.0
    trades.set_ylim(-reach, reach)
    store.set_ylim(-fullest, fullest)
    canvas.label_axes(store, "", notation.heading("Charge", unit))
    canvas.number_ticks(store.yaxis, 8)
    store.set_yticks([tick for tick in store.get_yticks() if 0 <= tick <= fullest])
    store.grid(False)
    return store


def _by_period(outcome: Outcome, action: str, column: str) -> Floats:
    """(periods,) the sum of one column of the fills."""
    fills, totals = outcome.fills.to_dict(), dict.fromkeys(outcome.periods, 0.0)
    for label, own, value in zip(fills["period"], fills["action"], fills[column], strict=True):
        totals[label] += value * (own == action)
    return np.array(list(totals.values()))


def _draw_auction(axes: Any, outcome: Outcome, name: str) -> None:
    period, fills = outcome.periods[""], outcome.fills.to_dict()
    price, without = period.price, period.without_bids
    if price.lower is not None:
        axes.axvline(price.median, color=canvas.GREEN, lw=2, label=f"Median with {name}")
        interval = f"{notation.level(outcome.level)} interval"
        axes.axvspan(price.lower, price.upper, color=canvas.GREEN, alpha=0.1, lw=0, label=interval)
    if without.median is not None:
        axes.axvline(without.median, color=canvas.INK, lw=1.1, ls=_DASHED, label=_without(outcome))
    ends = [end for one in (price, without) for end in (one.lower, one.upper) if end is not None]
    # An order at the cap must not squeeze the interval into a line.
    low, high = canvas.padded_range(ends or fills["price"] or [0.0], 1.0)
    for action, _, colour, _ in _ACTIONS:
        rows = [at for at, own in enumerate(fills["action"]) if own == action]
        limits, sizes, filled = (
            np.array([fills[column][at] for at in rows])
            for column in ("price", "quantity", "expected_quantity")
        )
        shown, shares = limits.clip(low, high), 100 * filled / sizes
        if rows:
            axes.plot(shown, shares, "o", color=colour, ms=7, label=f"Order to {action}")
        for x, y, limit, size in zip(shown, shares, limits, sizes, strict=True):
            if len(fills["price"]) <= 12:
                text = notation.plain(size) + f" at {notation.plain(limit)}" * bool(x != limit)
                place = {"xytext": (6, 4), "textcoords": "offset points"}
                axes.annotate(text, (x, y), size=8.5, color=colour, **place)
    axes.set_ylim(-5, 112)
    axes.margins(x=0.1)
    x_label = notation.heading("Price, and each order's limit", outcome.basis.price_unit)
    canvas.label_axes(axes, x_label, "Expected fill (%)")
    canvas.number_ticks(axes.xaxis, 10)
    canvas.legend_above(axes)


def _without(outcome: Outcome) -> str:
    return "Median without you" if outcome.basis.without_own_bids else "Median without it"


def _draw_cash(axes: Any, outcome: Outcome, cash: Cash) -> None:
    interval, bad = notation.level(outcome.level), notation.level(1 - outcome.risk_level)
    ends = [cash.lower, cash.upper]
    axes.plot(
        ends,
        [0, 0],
        color=FAN_SHADES[1],
        lw=12,
        solid_capstyle="butt",
        label=f"{interval} interval",
    )
    for value, marker, colour, label in (
        (cash.mean, "o", canvas.BLUE, "Mean"),
        (-cash.value_at_risk, "D", canvas.PURPLE, f"Edge of the worst {bad}"),
        (-cash.expected_shortfall, "s", canvas.ORANGE, "Their mean"),
    ):
        axes.plot([value], [0], marker, color=colour, ms=6, label=label)
    canvas.label_axes(axes, notation.heading("The day's cash", outcome.cash_unit), "")
    canvas.number_ticks(axes.xaxis, 8)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    canvas.legend_above(axes)
