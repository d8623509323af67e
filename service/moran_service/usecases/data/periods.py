"""Giving a group its periods, and its periods the rules that they share."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sqlalchemy import Connection

from moran_service.errors import PreconditionError, in_period, invalid, mismatch
from moran_service.limits import Limits
from moran_service.store import groups, markets
from moran_service.store.groups import Group
from moran_service.store.markets import Description, Market
from moran_service.usecases.data.grants import Granted
from moran_service.usecases.data.markets import add, change_rules

NUMBERED_LABEL = re.compile("[0-9]{1,4}b?")  # a number in the day, or a start

_UNITS = ("price_unit", "quantity_unit", "period_minutes")
_CALENDAR = ("trading_weekdays", "holidays", "closed_on_holidays", "days_off", "closed_days")
_PRICES = ("price_floor", "price_cap", "price_limits_from", "impact_factor")
_SHARED_RULES = (*_UNITS, *_CALENDAR, *_PRICES)
_KEPT_BY_EARLIER_PERIODS = ("quantity_unit", "period_minutes")
_LONGEST_ID = 63


@dataclass(frozen=True)
class Editor:
    """One transaction's changes to a group that it has locked. Each returns the group anew."""

    connection: Connection
    limits: Limits
    granted: Granted

    def reload(self, group: Group) -> Group:
        return groups.get(self.connection, group.row.name)

    def adopt(self, group: Group, by_label: Mapping[str, str]) -> Group:
        """Make existing markets its periods."""
        for name in by_label.values():
            self.granted.require_market(name)
        return self._join(group, by_label, None)

    def add_periods(
        self, group: Group, labels: Iterable[str], earlier_minutes: int | None = None
    ) -> Group:
        """Give it periods in the markets of the usual names, which are made or adopted."""
        by_label = {label: group.usual_name(label, earlier_minutes) for label in labels}
        for label, name in by_label.items():
            if len(name) > _LONGEST_ID:
                problem = f"is too long for the market {name}, of {_LONGEST_ID} characters at most"
                raise invalid("group", problem, period=label)
            made = add(self.connection, name, Description(), self.limits)
            # With any label, a grant for groups/de could take the name de-gas, or de-lu-7.
            if not (
                made and NUMBERED_LABEL.fullmatch(label) and self.granted.covers(group.row.name)
            ):
                self.granted.require_market(name)
        return self._join(group, by_label, earlier_minutes)

    def set_rules(self, group: Group, changes: Mapping[str, Any]) -> Group:
        if not changes:
            return group
        change_rules(self.connection, group.row, changes, self.limits)
        for market in group.members:
            assert market.membership is not None
            shared = _shared(changes, market.membership.earlier_minutes)
            with in_period(market.membership.label):
                change_rules(self.connection, market, shared, self.limits)
        return self.reload(group)

    def _join(
        self, group: Group, by_label: Mapping[str, str], earlier_minutes: int | None
    ) -> Group:
        if not by_label:
            return group
        count = len(group.members) + len(by_label)
        self.limits.require_room("max_periods", count, "split the group")
        rules = _shared(group.row.description.differences(Description()), earlier_minutes)
        if earlier_minutes:
            rules["period_minutes"] = earlier_minutes
        for label, name in by_label.items():
            with in_period(label):
                market = markets.get(self.connection, name, lock=True)
                _check_may_join(market, rules)
                change_rules(self.connection, market, rules, self.limits)
            groups.add_member(self.connection, group.row, market, label, earlier_minutes)
        markets.data_changed(self.connection, group.row)
        group = self.reload(group)
        return self.set_rules(group, _agreed_rules(group.periods.values(), group.row.description))


def rules_of_their_own(group: Group) -> dict[str, list[str]]:
    """The units and calendar rules in which periods have left their group, by label."""
    found = {}
    for period, market in group.periods.items():
        differing = market.description.differences(group.row.description)
        if names := [name for name in (*_UNITS, *_CALENDAR) if name in differing]:
            found[period.label] = names
    return found


def _shared(rules: Mapping[str, Any], earlier_minutes: int | None) -> dict[str, Any]:
    """Those of a group's rules that one of its markets takes."""
    kept = _KEPT_BY_EARLIER_PERIODS if earlier_minutes else ()
    return {name: rules[name] for name in _SHARED_RULES if name in rules and name not in kept}


def _check_may_join(market: Market, rules: Mapping[str, Any]) -> None:
    if member := market.membership:
        message = f"{market.name} is a period of {member.group} already; a market has one group"
        raise PreconditionError("MARKET_IN_GROUP", message, market=market.name)
    for name in _UNITS:
        ours, theirs = rules.get(name), getattr(market.description, name)
        if ours and theirs and ours != theirs:
            raise _disagreement(name, (ours, "the group"), (theirs, market.name))


def _agreed_rules(members: Collection[Market], known: Description) -> dict[str, Any]:
    """The rules that a group takes from its markets: new ones on which they all agree."""
    agreed = {}
    for name in _SHARED_RULES:
        values = {getattr(market.description, name): market.name for market in members}
        if name in _UNITS:  # a market that does not say agrees with any other
            values = {value: market for value, market in values.items() if value}
            for one, other in pairwise(values.items()):
                raise _disagreement(name, one, other)
        if len(values) == 1 and getattr(known, name) not in values:
            (agreed[name],) = values
    return agreed


def _disagreement(name: str, one: tuple[Any, str], other: tuple[Any, str]) -> PreconditionError:
    """Each side is a value and who has it."""
    found = f"{other[1]} has {name} {other[0]!r}, but {one[1]} has {one[0]!r}"
    return mismatch(name, f"{found}; a group's markets must agree")
