"""Depth whose truth is known, for the markets of `auctions.linear_market` and `days.group_of`.

On their curves, 100 more of demand raises the price by 1.
"""

from dataclasses import replace

from moran_engine.auction import Depth, GroupHistory

ORDERS = (-1000, -500, 500, 1000)


def with_depth(history, multiplier, days=slice(None), orders=ORDERS):
    """`multiplier` is a number, or gives the real shift over the curves' from (date, order)."""
    times = multiplier if callable(multiplier) else lambda *_: multiplier
    depth = {
        day.date: Depth.of(
            orders, [day.clearing.price + times(day.date, one) * one / 100 for one in orders]
        )
        for day in history.days[days]
    }
    return replace(history, depth=depth)


def group_with_depth(group, multipliers, days=slice(None)):
    """One multiplier for each period; None gives it no depth."""
    histories = {
        period: history if times is None else with_depth(history, times, days)
        for (period, history), times in zip(group.histories.items(), multipliers, strict=True)
    }
    return GroupHistory(histories, group.calendar, group.time_zone)
