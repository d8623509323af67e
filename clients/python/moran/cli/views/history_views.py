"""Where stored curves cleared, as readable tables."""

import datetime
import itertools
import statistics
from collections import defaultdict

import moran
from moran._types import Side
from moran.cli.output import say, table
from moran.cli.views.price_views import number_cell
from moran.display import notation

LATEST_SHOWN = 14
_SIDES: tuple[Side, ...] = ("demand", "supply")


def show_days(info: moran.MarketInfo, curves: moran.History, only_latest: bool) -> None:
    days = _by_day(curves)
    shown = days[-LATEST_SHOWN:] if only_latest else days
    points = [_crossing(sides) or (None, None) for sides in shown]
    price_places = notation.price_decimals(price for price, _ in points)
    volume_places = notation.decimals(volume for _, volume in points)
    rows = []
    for sides, (price, volume) in zip(shown, points, strict=True):
        steps = {curve.side: f"{len(curve.prices):,}" for curve in sides}
        cleared = (number_cell(price, price_places), number_cell(volume, volume_places))
        rows.append(
            (f"{sides[0].date:%a %Y-%m-%d}", *cleared, *(steps.get(s, "-") for s in _SIDES))
        )
    more = f"; the last {len(shown)} follow" if len(shown) < len(days) else ""
    say(f"{info.id}: {notation.count(len(days), 'day')}{more}")
    if rows:
        cleared = (f"Price\n{info.price_unit}", f"Volume\n{info.quantity_unit}")
        table(("Day", *cleared, "Demand\nsteps", "Supply\nsteps"), rows)


def show_group_days(info: moran.GroupInfo, history: moran.GroupHistory) -> None:
    """A line for each day, over its periods."""
    points: dict[datetime.date, list[tuple[float, float] | None]] = defaultdict(list)
    for curves in history.values():
        for sides in _by_day(curves):
            points[sides[0].date].append(_crossing(sides))
    trades = {day: [point for point in found if point] for day, found in sorted(points.items())}
    price_places = notation.price_decimals(p for found in trades.values() for p, _ in found)
    volume_places = notation.decimals(v for found in trades.values() for _, v in found)
    rows = []
    for day, found in trades.items():
        cells = ["-"] * 4
        if found:
            prices, volumes = zip(*found, strict=True)
            summary = statistics.fmean(prices), min(prices), max(prices)
            cells = [number_cell(price, price_places) for price in summary]
            cells.append(number_cell(statistics.fmean(volumes), volume_places))
        rows.append((f"{day:%a %Y-%m-%d}", str(len(points[day])), str(len(found)), *cells))
    stored = max(
        (side.days for p in info.periods for side in (p.demand, p.supply) if side), default=0
    )
    more = f"; {len(rows):,} of them follow" if len(rows) < stored else ""
    say(f"{info.id}: {notation.count(max(stored, len(rows)), 'day')}{more}")
    if rows:
        headings = (f"{name}\n{info.price_unit}" for name in ("Base", "Lowest", "Highest"))
        table(("Day", "Periods", "Traded", *headings, f"Volume\n{info.quantity_unit}"), rows)
    if info.earlier_periods:
        example = info.earlier_periods[0].market
        say(f"Earlier days are in the markets of its longer periods, such as {example}.")


def _by_day(curves: moran.History) -> list[list[moran.Curve]]:
    return [list(sides) for _, sides in itertools.groupby(curves, lambda curve: curve.date)]


def _crossing(sides: list[moran.Curve]) -> tuple[float, float] | None:
    return moran.Curve.crossing(*sides) if len(sides) == 2 else None
