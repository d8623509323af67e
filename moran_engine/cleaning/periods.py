"""Days that belong to another delivery period.

Neighbouring periods differ less than one period does from day to day, so the curves alone show
only a far one, such as noon for night. A period's label, where it was sent, shows any.
"""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from moran_engine.arrays import Floats, quantiles
from moran_engine.auction import Entry, GroupHistory, History, Side
from moran_engine.cleaning.findings import Cause, Suspect, Treatment
from moran_engine.cleaning.measures import TOTAL, WINDOW, measured, of_comparable_size
from moran_engine.cleaning.stacked import StackedCurves
from moran_engine.compiling import kernel

_COMPARED = 28  # days
_PRICES = 48
_UNLIKE = 4.0  # times the distance from their nearest that three days in four keep
_FEWEST_PERIODS = 12


def labelled_otherwise(history: History) -> Iterator[Suspect]:
    for day, (sent, held) in history.other_periods.items():
        if history.on(day):
            finding = f"it was sent as delivery period {sent}, but the market holds period {held}"
            yield Suspect(Entry(day), Cause.OTHER_PERIOD, finding, Treatment.LEFT_OUT)


def unlike_recent_days(history: History, sides: Sequence[Side]) -> Iterator[Suspect]:
    """The last day, if both its curves are far from all recent ones. A shock moves one side."""
    if len(history.days) <= WINDOW or len(sides) < len(Side) or not of_comparable_size(history)[-1]:
        return
    latest = History(history.days[-_COMPARED - 1 :])
    stacks = [StackedCurves.of(latest, side) for side in sides]
    for recent in sorted(stacks, key=lambda one: len(one.prices)):  # the quicker one first
        if not len(recent.prices):
            return
        prices = np.sort(recent.prices)[np.linspace(0, len(recent.prices) - 1, _PRICES).astype(int)]
        nearest = nearest_earlier(recent.at(prices))
        usual = quantiles(nearest[4:-1], 0.75)
        if not nearest[-1] > _UNLIKE * usual > 0:
            return
    finding = "both its curves are unlike any recent ones, as if of another period or market"
    yield Suspect(Entry(history.days[-1].date), Cause.OTHER_PERIOD, finding, Treatment.AS_IT_IS)


@kernel("f8[::1](f8[:, ::1])")
def nearest_earlier(table: Floats) -> Floats:
    """(rows,) each row's least sum of absolute differences from an earlier one."""
    nearest = np.full(len(table), np.inf)
    for row in range(len(table)):
        for earlier in range(row):
            distance = 0.0
            for column in range(table.shape[1]):
                distance += abs(table[row, column] - table[earlier, column])
            nearest[row] = min(nearest[row], distance)
    return nearest


def shifted_day(group: GroupHistory) -> Iterator[Suspect]:
    """The last day, if its totals follow the usual profile of a day only at other hours."""
    periods = [one for period, one in group.histories.items() if not period.repeated]
    if len(periods) < _FEWEST_PERIODS:
        return
    dates = sorted({day.date for one in periods for day in one.days[-WINDOW:]})[-WINDOW:]
    if any(day in one.splits for one in periods for day in dates[-1:]):
        return  # its totals follow the parts that held the area
    if len(dates) < WINDOW // 2:
        return
    totals = np.stack([_totals(one, dates) for one in periods], axis=1)
    whole = np.asarray(totals.all(axis=(1, 2)))
    if not whole[-1] or whole.sum() < WINDOW // 2:
        return
    profiles = np.log(totals[whole])  # (days, periods, sides)
    *past, last = profiles - profiles.mean(axis=1, keepdims=True)
    usual = np.median(past, axis=0)
    places = np.arange(len(last))
    misses = np.square(last[(places[:, None] + places) % len(last)] - usual).sum(axis=(1, 2))
    late = int(np.argmin(misses))
    usual_miss = np.quantile(np.square(past - usual).sum(axis=(1, 2)), 0.9)
    if misses[0] > max(3 * misses[late], 2 * usual_miss):
        early = len(last) - late
        shift = f"{late} periods late" if late < early else f"{early} periods early"
        finding = f"its profile over the day comes {shift}, as if it was labelled by another clock"
        yield Suspect(Entry(dates[-1]), Cause.OTHER_PERIOD, finding, Treatment.AS_IT_IS)


def _totals(history: History, dates: Sequence[date]) -> Floats:
    """(dates, sides), 0 without curves. No later day of the history is missing from `dates`."""
    totals, recent = np.zeros((len(dates), len(Side))), history.since(dates[0])
    if recent.days:
        rows = [dates.index(day.date) for day in recent.days]
        totals[rows] = measured(recent, tuple(Side))[..., TOTAL]
    return totals
