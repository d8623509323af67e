"""Markets and groups as readable tables, and as rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import moran
from moran.cli.output import say, table
from moran.display import notation

_RULE_COLUMNS = ("price_unit", "quantity_unit", "price_floor", "price_cap", "period_minutes")
_EXTENT_COLUMNS = ("first_date", "last_date", "days")
_LIST_HEADINGS = ("Price in", "Quantity in", "Fitted", "First", "Last", "Days")


def market_rows(found: Sequence[moran.MarketInfo]) -> moran.Table:
    return moran.Table(
        ("market", *_RULE_COLUMNS, *_EXTENT_COLUMNS, "serving_fit", "group", "period"),
        [
            (one.id, *_rules(one), *_extent([one]), one.serving_fit, one.group, one.period)
            for one in found
        ],
    )


def group_rows(found: Sequence[moran.GroupInfo]) -> moran.Table:
    return moran.Table(
        ("group", *_RULE_COLUMNS, *_EXTENT_COLUMNS, "serving_fit", "periods", "time_zone"),
        [
            (
                one.id,
                *_rules(one),
                *_extent(one.periods),
                one.serving_fit,
                len(one.periods),
                one.time_zone,
            )
            for one in found
        ],
    )


def show_markets(found: Sequence[moran.MarketInfo]) -> None:
    """The markets of a group share one line."""
    lines: dict[str, list[moran.MarketInfo]] = defaultdict(list)
    for one in found:
        lines[f"groups/{one.group}" if one.group else one.id].append(one)
    rows = [
        (
            f"{name} ({notation.count(len(markets), 'market')})" if markets[0].group else name,
            *_list_cells(max(markets, key=lambda one: bool(one.serving_fit)), markets),
        )
        for name, markets in lines.items()
    ]
    if not rows:
        say("No markets; `moran push` makes one.")
        return
    table(("Market", *_LIST_HEADINGS), rows, text=6)
    if any(one.group for one in found):
        say("`moran groups NAME` lists a group's markets.")


def show_groups(found: Sequence[moran.GroupInfo]) -> None:
    rows = [(one.id, _periods(one), one.time_zone, *_list_cells(one, one.periods)) for one in found]
    if rows:
        table(("Group", "Periods", "Time zone", *_LIST_HEADINGS), rows, text=8)
    else:
        say("No groups; `moran push --each-period` makes one.")


def show_market(info: moran.MarketInfo) -> None:
    rows = [
        *([("Group", f"{info.group}, as its period {info.period}")] if info.group else []),
        ("Period", f"{info.period_minutes} minutes" if info.period_minutes else "not set"),
        *([("Delivery period", info.delivery_period)] if info.delivery_period else []),
        ("Demand", _series(info.demand)),
        ("Supply", _series(info.supply)),
    ]
    table(("Market", info.id), _described(info, rows), text=2)


def show_group(info: moran.GroupInfo) -> None:
    earlier = info.earlier_periods
    rows = [
        ("Time zone", info.time_zone or "not set"),
        ("Periods", _periods(info)),
        *([("Earlier periods", notation.listed(one.market for one in earlier))] if earlier else []),
        ("Last day", str(info.last_date or "none")),
    ]
    table(("Group", info.id), _described(info, rows), text=2)


def show_periods(info: moran.GroupInfo) -> None:
    rows = [
        (one.label, notation.clock(one.start), one.market, *_extent_cells([one]))
        for one in info.periods
    ]
    if rows:
        say()
        table(("Period", "Start", "Market", "First", "Last", "Days"), rows, text=5)


def _described(
    info: moran.MarketInfo | moran.GroupInfo, own: Sequence[tuple[str, str]]
) -> list[tuple[str, str]]:
    def bound(price: float | None) -> str:
        if price is None:
            return "read from the curves"
        return notation.with_unit(notation.plain(price), info.price_unit)

    kind = "with no auction" if info.closed_on_holidays else "trading like a day off"
    unset = "not set" + ", so no holiday is closed; give --holidays" * info.closed_on_holidays
    if_set = (
        ("Limits from", str(info.price_limits_from or "")),
        ("Days off", notation.listed(info.days_off)),
        ("Closed days", notation.listed(info.closed_days)),
        ("Refit", f"every {notation.count(info.refit_days, 'day')}" if info.refit_days else ""),
        ("Impact factor", notation.plain(info.impact_factor) if info.impact_factor else ""),
    )
    day_counts = (
        ("Published prices", info.published_days),
        ("Depth", info.depth_days),
        ("Exchange split", info.split_days),
    )
    return [
        ("Price unit", info.price_unit or "not set"),
        ("Quantity unit", info.quantity_unit or "not set"),
        ("Floor", bound(info.price_floor)),
        ("Cap", bound(info.price_cap)),
        ("Trading days", " ".join(notation.WEEKDAYS[day - 1] for day in info.trading_weekdays)),
        ("Holidays", f"{info.holidays}, {kind}" if info.holidays else unset),
        *(row for row in if_set if row[1]),
        *own,
        ("Covariates", ", ".join(info.covariates) or "none"),
        *((name, notation.count(days, "day")) for name, days in day_counts if days),
        ("Serving fit", info.serving_fit or "none"),
    ]


def _periods(info: moran.GroupInfo) -> str:
    usual = [one for one in info.periods if not one.label.endswith("b")]
    return f"{len(usual)}" + (
        f" of {usual[0].minutes} minutes" if usual and usual[0].minutes else ""
    )


def _series(side: moran.Series | None) -> str:
    if side is None:
        return "no curves"
    return f"{notation.count(side.days, 'day')}, {side.first_date} to {side.last_date}"


def _rules(info: moran.MarketInfo | moran.GroupInfo) -> list[Any]:
    return [getattr(info, rule) for rule in _RULE_COLUMNS]


def _list_cells(
    info: moran.MarketInfo | moran.GroupInfo, held: Iterable[moran.MarketInfo | moran.PeriodInfo]
) -> list[str]:
    fitted = "yes" if info.serving_fit else "no"
    return [info.price_unit, info.quantity_unit, fitted, *_extent_cells(held)]


def _extent_cells(held: Iterable[moran.MarketInfo | moran.PeriodInfo]) -> list[str]:
    return [str(part or "") for part in _extent(held)]


def _extent(held: Iterable[moran.MarketInfo | moran.PeriodInfo]) -> tuple[Any, Any, int]:
    """The first date, the last date, and the days of the longest side."""
    sides = [side for one in held for side in (one.demand, one.supply) if side]
    return (
        min((side.first_date for side in sides), default=None),
        max((side.last_date for side in sides), default=None),
        max((side.days for side in sides), default=0),
    )
