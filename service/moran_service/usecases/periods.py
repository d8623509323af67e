"""Changing which markets are a group's periods, and the rules that they share."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from sqlalchemy import Connection

from moran_engine.auction import Period
from moran_service.errors import (
    PreconditionError,
    ServiceError,
    invalid,
    not_covered,
)
from moran_service.limits import Limits
from moran_service.store import groups, markets
from moran_service.store.groups import Group
from moran_service.store.markets import GROUP_PREFIX, Description, Market
from moran_service.usecases.markets import add, change_rules

# What a group's markets take from it. Earlier, longer periods keep their own of the last two.
SHARED_RULES = (
    *("price_unit", "trading_weekdays", "price_floor", "price_cap"),
    *("holidays", "closed_on_holidays", "days_off", "closed_days"),
    *("quantity_unit", "period_minutes"),
)
LONGEST_ID = 63

_LABELS = {"price_unit", "quantity_unit", "period_minutes"}
_START_LABEL = re.compile("[0-9]{4}b?")


@dataclass(frozen=True)
class Editor:
    """One transaction's changes to groups, whose rows it has locked."""

    connection: Connection
    limits: Limits
    granted: frozenset[str] | None  # the names on the caller's token; None for all

    def reload(self, group: Group) -> Group:
        return groups.get(self.connection, group.row.name)

    def require_reach(self, group: Group) -> None:
        """The token must name the group, or else every one of its markets."""
        names = [market.name for market in group.members]
        if not (self.granted is None or (names and self.granted.issuperset(names))):
            self._require_grant(group.row.name)

    def adopt(self, group: Group, label: str, name: str) -> Market:
        """Make an existing market one of the group's periods."""
        self._require_grant(name)
        market = markets.get(self.connection, name, lock=True)
        if market.membership:
            message = (
                f"{name} is a period of {market.membership.group} already; a market has one group"
            )
            raise PreconditionError("MARKET_IN_GROUP", message, market=name)
        return self._join(group, market, label)

    def new_period(self, group: Group, label: str) -> Market:
        """Give the group a period, in the market of the usual name, which is made or adopted."""
        length = f"{group.minutes}m-" if group.earlier else ""
        name = f"{group.row.name.removeprefix(GROUP_PREFIX)}-{length}{label}"
        if len(name) > LONGEST_ID:
            raise invalid(
                "group", f"is too long for the market {name}, of {LONGEST_ID} characters at most"
            )
        if not add(self.connection, name, Description(), self.limits):
            return self.adopt(group, label, name)
        self._require_grant(name, group.row.name)
        return self._join(group, markets.get(self.connection, name), label)

    def change_rules(self, group: Group, changes: Mapping[str, Any]) -> Group:
        minutes = changes.get("period_minutes", group.minutes)
        stated = group.row.description.period_minutes or (minutes or 0) < (group.minutes or 0)
        if group.periods and stated and minutes != group.minutes and (minutes or group.earlier):
            group = self._change_length(group, minutes)
        change_rules(self.connection, group.row, changes, self.limits)
        for periods in (group.periods, *group.earlier):
            names = SHARED_RULES if periods is group.periods else SHARED_RULES[:-2]
            shared = {name: changes[name] for name in names if name in changes}
            for period, market in periods.items():
                with naming(period.label):
                    change_rules(self.connection, market, shared, self.limits)
        return self.reload(group)

    def _join(self, group: Group, market: Market, label: str) -> Market:
        count = len(markets.in_group(self.connection, group.row.id)) + 1
        self.limits.require_room("max_periods", count, "split the group")
        groups.add_member(self.connection, group.row, market, label)
        market = markets.get(self.connection, market.name)
        rules, unset = vars(group.row.description), vars(Description())
        shared = {name: rules[name] for name in SHARED_RULES if rules[name] != unset[name]}
        with naming(label):
            for name in shared.keys() & _LABELS:
                require_same(
                    name, shared[name], getattr(market.description, name), "the group", market.name
                )
            market = change_rules(self.connection, market, shared, self.limits)
        markets.data_changed(self.connection, markets.get(self.connection, group.row.name))
        return market

    def _change_length(self, group: Group, minutes: int | None) -> Group:
        """To shorter periods; or, while those have no curves, back to the ones before."""
        unused = not groups.latest_day(self.connection, group.periods.values())
        if unused and group.earlier and next(iter(group.earlier[0])).minutes == minutes:
            for market in group.periods.values():
                markets.remove(self.connection, market.name)
            groups.set_current(self.connection, group.earlier[0], current=True)
            return self._with_length(group, minutes)
        usual = [period for period in group.periods if not period.repeated]
        if not (minutes and group.minutes and group.minutes % minutes == 0) or any(
            p.start is None for p in usual
        ):
            message = (
                f"the periods of {group.row.name} last {group.minutes} minutes, and can change "
                "only to a whole part of that, if their times of day are known; make another group"
            )
            raise PreconditionError("PERIOD_MISMATCH", message, field="period_minutes")
        for market in group.periods.values():
            change_rules(self.connection, market, {"period_minutes": group.minutes}, self.limits)
        groups.set_current(self.connection, group.periods, current=False)
        labels = [label for period in usual for label in _parts(period, usual[0], minutes)]
        group = self._with_length(group, minutes)
        for label in labels:
            self.new_period(group, label)
        return self.reload(group)

    def _with_length(self, group: Group, minutes: int | None) -> Group:
        rules = replace(group.row.description, period_minutes=minutes)
        markets.data_changed(self.connection, group.row, rules)
        return self.reload(group)

    def _require_grant(self, *any_of: str) -> None:
        if self.granted is not None and self.granted.isdisjoint(any_of):
            raise not_covered(any_of[0])


def require_same(name: str, ours: object, theirs: object, we: str, they: str) -> None:
    """Refuse a unit or a period length that differs, where both are known."""
    if ours and theirs and ours != theirs:
        message = (
            f"{they} has {name} {theirs!r}, but {we} has {ours!r}; a group's markets must agree"
        )
        reason = "PERIOD_MISMATCH" if name == "period_minutes" else "UNIT_MISMATCH"
        raise PreconditionError(reason, message, field=name)


@contextmanager
def naming(label: str) -> Iterator[None]:
    """Say which period a refusal is about."""
    try:
        yield
    except ServiceError as error:
        raise type(error)(
            error.reason, f"period {label}: {error}", **error.place, period=label
        ) from None


def _parts(period: Period, first: Period, minutes: int) -> list[str]:
    """The labels of a period's shorter parts, spelled as its own is."""
    assert period.start is not None and period.minutes is not None
    starts = range(period.start, period.start + period.minutes, minutes)
    if _START_LABEL.fullmatch(period.label):
        return [f"{start // 60:02}{start % 60:02}" for start in starts]
    return [str(start // minutes + (first.label != "0")) for start in starts]


def agreed_rules(members: Sequence[Market]) -> dict[str, Any]:
    """The rules that a new group takes from its markets: those on which they all agree."""
    agreed = {}
    for name in SHARED_RULES:
        values = {getattr(market.description, name): market.name for market in members}
        if name in _LABELS:  # a market that does not say agrees with any other
            values = {value: market for value, market in values.items() if value}
            for (ours, we), (theirs, they) in pairwise(values.items()):
                require_same(name, ours, theirs, we, they)
        if len(values) == 1:
            (agreed[name],) = values
    return agreed
