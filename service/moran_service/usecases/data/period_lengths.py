"""Shortening a group's periods, as from hours to quarter-hours, and taking that back."""

import re

from moran_engine.auction import Period
from moran_service.errors import mismatch
from moran_service.store import groups, markets
from moran_service.store.groups import Group
from moran_service.usecases.data.markets import change_rules
from moran_service.usecases.data.periods import Editor

_START_LABEL = re.compile("[0-9]{4}")


def change_length(editor: Editor, group: Group, minutes: int | None) -> Group:
    """Give the group periods of this length. The longer ones stay, as their history."""
    if minutes == group.minutes or _only_describes(group, minutes):
        return editor.set_rules(group, {"period_minutes": minutes})
    unused = groups.latest_day(editor.connection, group.periods.values()) is None
    if minutes and unused and minutes == min(group.earlier, default=None):
        return _restore(editor, group, minutes)
    usual = [period for period in group.periods if not period.repeated]
    placed = usual and all(period.start is not None for period in usual)
    if not (placed and minutes and group.minutes and group.minutes % minutes == 0):
        message = (
            f"the periods of {group.row.name} last {group.minutes} minutes, and can change only "
            "to a whole part of that, if their times of day are known; make another group"
        )
        raise mismatch("period_minutes", message)
    group = editor.set_rules(group, {"period_minutes": group.minutes})
    groups.set_earlier(editor.connection, group.periods, group.minutes)
    change_rules(editor.connection, group.row, {"period_minutes": minutes}, editor.limits)
    labels = [label for period in usual for label in _parts(period, usual[0], minutes)]
    return editor.add_periods(editor.reload(group), labels)


def _only_describes(group: Group, minutes: int | None) -> bool:
    """Whether the length is news about the periods that the group has, and asks for no others."""
    if group.earlier:
        return False
    if not group.periods or minutes is None or group.minutes is None:
        return True
    return group.row.description.period_minutes is None and minutes > group.minutes


def _restore(editor: Editor, group: Group, minutes: int) -> Group:
    longer = group.earlier[minutes]
    unit = next(iter(longer.values())).description.quantity_unit
    for market in group.periods.values():
        markets.remove(editor.connection, market.name)
    groups.set_earlier(editor.connection, longer, None)
    rules = {"period_minutes": minutes, "quantity_unit": unit}
    return editor.set_rules(editor.reload(group), rules)


def _parts(period: Period, first: Period, minutes: int) -> list[str]:
    """The labels of a period's shorter parts, spelled as its own is."""
    assert period.start is not None and period.minutes is not None
    starts = range(period.start, period.start + period.minutes, minutes)
    if _START_LABEL.fullmatch(period.label):
        return [f"{start // 60:02}{start % 60:02}" for start in starts]
    first_number = 0 if first.label == "0" else 1
    return [str(first_number + start // minutes) for start in starts]
