"""Creating, describing and deleting groups."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection

from moran_engine.auction import Period, Side
from moran_service.errors import AlreadyExistsError
from moran_service.limits import Limits
from moran_service.store import curves, depth, groups, known_values, markets, marks, serving
from moran_service.store.curves import Extent
from moran_service.store.database import Database
from moran_service.store.groups import Group, Periods
from moran_service.store.markets import GROUP_PREFIX, Description
from moran_service.usecases.data.grants import Granted
from moran_service.usecases.data.markets import add, check_rules, with_limits_from
from moran_service.usecases.data.period_lengths import change_length
from moran_service.usecases.data.periods import NUMBERED_LABEL, Editor


@dataclass(frozen=True)
class PeriodOverview:
    period: Period
    market: str
    extents: Mapping[Side, Extent]


@dataclass(frozen=True, kw_only=True)
class GroupOverview:
    """A group, and how much it holds."""

    name: str
    description: Description
    periods: tuple[PeriodOverview, ...]
    earlier_periods: tuple[PeriodOverview, ...]
    last_date: date | None
    covariates: tuple[str, ...]
    data_version: int
    serving_fit: int | None
    created_at: float
    published_days: int = 0
    depth_days: int = 0
    split_days: int = 0


@dataclass(frozen=True)
class Groups:
    database: Database
    limits: Limits

    def create(
        self, name: str, description: Description, by_label: Mapping[str, str], granted: Granted
    ) -> GroupOverview:
        """A group of these markets; with none given, of those that are named after it."""
        check_rules(description, "group", self.limits)
        with self.database.write() as connection:
            made = add(connection, name, description, self.limits)
            group = groups.get(connection, name)
            by_label = by_label or _named_after(connection, name, granted)
            granted.require_group(group, by_label)
            if not made:
                message = f"{name} exists already; update it, or choose another name"
                raise AlreadyExistsError("GROUP_EXISTS", message, group=name)
            editor = Editor(connection, self.limits, granted)
            return overview(connection, editor.adopt(group, by_label))

    def get(self, name: str) -> GroupOverview:
        with self.database.read() as connection:
            return overview(connection, groups.get(connection, name))

    def page(
        self, among: Collection[str] | None, after: str | None, size: int
    ) -> list[GroupOverview]:
        with self.database.read() as connection:
            rows = markets.page(connection, among, after, size, groups=True)
            return [overview(connection, groups.load(connection, row)) for row in rows]

    def update(self, name: str, changes: Mapping[str, Any], granted: Granted) -> GroupOverview:
        with self.database.write() as connection:
            editor = Editor(connection, self.limits, granted)
            group = groups.get(connection, name, lock=True)
            granted.require_group(group)
            rules = dict(with_limits_from(connection, group.row, changes))
            if "period_minutes" in rules:
                group = change_length(editor, group, rules.pop("period_minutes"))
            return overview(connection, editor.set_rules(group, rules))

    def delete(self, name: str, granted: Granted, *, with_markets: bool) -> None:
        with self.database.write() as connection:
            markets.lock_for_removal(connection, name)
            group = groups.get(connection, name)
            granted.require_group(group)
            for market in (group.row, *(group.members if with_markets else ())):
                markets.remove(connection, market.name)

    def reach(self, granted: frozenset[str]) -> frozenset[str]:
        """All that a token with these names covers."""
        with self.database.connect() as connection:
            return groups.reach(connection, granted)


def overview(connection: Connection, group: Group) -> GroupOverview:
    def listed(*lengths: Periods) -> tuple[PeriodOverview, ...]:
        return tuple(
            PeriodOverview(period, market.name, curves.extents(connection, market.id))
            for periods in lengths
            for period, market in periods.items()
        )

    start, row = serving.of_group(connection, group), group.row
    owners = [market.id for market in (row, *group.members)]
    return GroupOverview(
        name=row.name,
        description=row.description,
        periods=listed(group.periods),
        earlier_periods=listed(*group.earlier.values()),
        last_date=start.origin if start else groups.origin(connection, group),
        covariates=known_values.covariate_names(connection, owners),
        data_version=row.data_version,
        serving_fit=start.fit_id if start else None,
        created_at=row.created_at,
        published_days=known_values.priced_day_count(connection, owners),
        depth_days=depth.day_count(connection, owners),
        split_days=marks.split_day_count(connection, owners),
    )


def _named_after(connection: Connection, group: str, granted: Granted) -> dict[str, str]:
    """Markets that the token does not cover are passed over, as in any list."""
    prefix = f"{group.removeprefix(GROUP_PREFIX)}-"
    names = filter(granted.covers, groups.named_like(connection, prefix))
    by_label = {name.removeprefix(prefix): name for name in names}
    return {label: name for label, name in by_label.items() if NUMBERED_LABEL.fullmatch(label)}
