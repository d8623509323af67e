"""Days that lie far from the others, and days that lack a side or their last periods."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from moran_engine.auction import Entry, GroupHistory, History, Side
from moran_engine.cleaning.findings import Cause, Suspect, Treatment

_RECENT = 60  # days whose gaps say how long a gap is usual
_SHORTEST_GAP = 7  # trading days, in a market that has had none
_ALMOST_A_YEAR = 240  # trading days, even of five a week
_FEW_DAYS = 7  # once this many follow a gap, it was a pause


def far_dates(history: History) -> Iterator[Suspect]:
    """The first of a few days after a long gap at the end, or before one at the start."""
    days, gaps = history.days, np.diff(history.steps) - 1
    for place in np.flatnonzero(gaps >= _SHORTEST_GAP).tolist():
        before, after = days[place].date, days[place + 1].date
        earlier = gaps[max(place - _RECENT, 0) : place]
        usual = _SHORTEST_GAP + 5 * earlier.max() if len(earlier) > 2 else _ALMOST_A_YEAR
        following = len(gaps) - place
        if place < _FEW_DAYS and place + 1 < following and gaps[place] >= _ALMOST_A_YEAR:
            day, distance = before, f"before the next day on record, {after}"
        elif following <= _FEW_DAYS and gaps[place] >= min(usual, _ALMOST_A_YEAR):
            day, distance = after, f"after the day before it on record, {before}"
        else:
            continue
        finding = f"it lies {(after - before).days:,} days {distance}, as if its date was mistyped"
        yield Suspect(Entry(day), Cause.FAR_DATE, finding, Treatment.AS_IT_IS)


def one_sided(history: History, sides: Sequence[Side]) -> Iterator[Suspect]:
    """The days that lack a side and follow the last whole one."""
    lacking = list(takewhile(lambda day: not all(map(day.has, sides)), reversed(history.days)))
    for day in lacking[:_FEW_DAYS] if len(lacking) < len(history.days) else ():
        if any(map(day.has, sides)):
            missing = next(side for side in sides if not day.has(side))
            finding = f"it has no {missing} curve, as if the file was cut short"
            treatment = "no forecast starts from it"
            yield Suspect(Entry(day.date), Cause.CUT_SHORT, finding, treatment)


def cut_day(group: GroupHistory) -> Iterator[Suspect]:
    """The last day, if it stops short of periods that the day before it had. One may be late."""
    dates = group.dates[-2:]
    if len(dates) < 2:
        return
    had = [one for one in group.periods_on(dates[1]) if group.history_for(one).on(dates[0])]
    lacking = list(takewhile(lambda one: not group.history_for(one).on(dates[1]), reversed(had)))
    if len(lacking) > 1:
        span = f"{lacking[-1].label} to {lacking[0].label}"
        finding = f"it lacks periods {span}, as if the file was cut short"
        yield Suspect(Entry(dates[1]), Cause.CUT_SHORT, finding, "those start from an earlier day")
