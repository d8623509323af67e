"""Days that belong to another delivery period.

Neighbouring periods differ less than one period does from day to day, so the curves alone show
only a far one, such as noon for night. A period's label, where it was sent, shows any.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from moran_engine.auction import Day, Entry, GroupHistory, History, Side
from moran_engine.cleaning.findings import Cause, Suspect, Treatment
from moran_engine.cleaning.measures import WINDOW, of_comparable_size
from moran_engine.cleaning.stacked import StackedCurves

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
    for side in sides:
        recent = StackedCurves.of(latest, side)
        if not len(recent.prices):
            return
        prices = np.sort(recent.prices)[np.linspace(0, len(recent.prices) - 1, _PRICES).astype(int)]
        table = recent.at(prices)
        distances = np.abs(table[:, None] - table).sum(axis=2)
        nearest = np.where(np.tri(len(table), k=-1, dtype=bool), distances, np.inf).min(axis=1)
        usual = np.quantile(nearest[4:-1], 0.75)
        if not nearest[-1] > _UNLIKE * usual > 0:
            return
    finding = "both its curves are unlike any recent ones, as if of another period or market"
    yield Suspect(Entry(history.days[-1].date), Cause.OTHER_PERIOD, finding, Treatment.AS_IT_IS)


def shifted_day(group: GroupHistory) -> Iterator[Suspect]:
    """The last day, if its totals follow the usual profile of a day only at other hours."""
    periods = [one for period, one in group.histories.items() if not period.repeated]
    if len(periods) < _FEWEST_PERIODS:
        return
    dates = sorted({day.date for one in periods for day in one.days[-WINDOW:]})[-WINDOW:]
    if any(day in one.splits for one in periods for day in dates[-1:]):
        return  # its totals follow the parts that held the area
    totals = np.array([[_totals(one.on(day)) for one in periods] for day in dates])
    if len(dates) < WINDOW // 2:
        return
    whole = np.array([day.all() for day in totals])
    if not whole[-1] or whole.sum() < WINDOW // 2:
        return
    profiles = np.log(totals[whole])  # (days, periods, sides)
    *past, last = profiles - profiles.mean(axis=1, keepdims=True)
    usual = np.median(past, axis=0)
    misses = [np.square(np.roll(last, -late, axis=0) - usual).sum() for late in range(len(last))]
    late = int(np.argmin(misses))
    usual_miss = np.quantile(np.square(past - usual).sum(axis=(1, 2)), 0.9)
    if misses[0] > max(3 * misses[late], 2 * usual_miss):
        early = len(last) - late
        shift = f"{late} periods late" if late < early else f"{early} periods early"
        finding = f"its profile over the day comes {shift}, as if it was labelled by another clock"
        yield Suspect(Entry(dates[-1]), Cause.OTHER_PERIOD, finding, Treatment.AS_IT_IS)


def _totals(day: Day | None) -> list[float]:
    return [day.curve(side).quantities.sum() if day else 0.0 for side in Side]
