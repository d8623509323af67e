"""Creating, describing and deleting markets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection

from moran_engine.auction import Bid, Side
from moran_engine.auction.history import require_impact_factor
from moran_engine.errors import InvalidInputError
from moran_service import calendars
from moran_service.errors import AlreadyExistsError, InvalidError, PreconditionError, invalid
from moran_service.limits import Limits
from moran_service.store import curves, depth, groups, known_values, markets, marks, serving
from moran_service.store.curves import CurveMetadata, Extent
from moran_service.store.database import Database
from moran_service.store.markets import Description, Market, Membership


@dataclass(frozen=True, kw_only=True)
class Overview:
    """A market, and how much it holds."""

    name: str
    description: Description
    extents: Mapping[Side, Extent]
    covariates: tuple[str, ...]
    data_version: int
    serving_fit: int | None
    created_at: float
    membership: Membership | None = None
    published_days: int = 0
    depth_days: int = 0
    split_days: int = 0


@dataclass(frozen=True)
class Markets:
    database: Database
    limits: Limits

    def create(self, name: str, description: Description) -> Overview:
        check_rules(description, "market", self.limits)
        with self.database.write() as connection:
            if not add(connection, name, description, self.limits):
                message = f"the market {name} exists already; update it, or choose another name"
                raise AlreadyExistsError("MARKET_EXISTS", message, market=name)
            return overview(connection, markets.get(connection, name))

    def get(self, name: str) -> Overview:
        with self.database.read() as connection:
            return overview(connection, markets.get(connection, name))

    def page(self, among: Collection[str] | None, after: str | None, size: int) -> list[Overview]:
        with self.database.read() as connection:
            return overviews(connection, markets.page(connection, among, after, size))

    def update(self, name: str, changes: Mapping[str, Any]) -> Overview:
        with self.database.write() as connection:
            market = markets.get(connection, name, lock=True)
            changes = with_limits_from(connection, market, changes)
            return overview(connection, change_rules(connection, market, changes, self.limits))

    def delete(self, name: str) -> None:
        with self.database.write() as connection:
            markets.remove(connection, name)


def add(connection: Connection, name: str, description: Description, limits: Limits) -> bool:
    added = markets.add(connection, name, description)
    if added:
        # Counted apart, so that markets which fit the limit still do once they form a group.
        plain = markets.count(connection, with_groups=False)
        alike = markets.count(connection) - plain if markets.is_group(name) else plain
        limits.require_room("max_markets", alike, "delete some")
    return added


def change_rules(
    connection: Connection, market: Market, changes: Mapping[str, Any], limits: Limits
) -> Market:
    description = replace(market.description, **changes)
    if description == market.description:
        return market
    check_rules(description, "group" if market.is_group else "market", limits)
    _check_stored_curves(connection, market, description)
    return markets.data_changed(connection, market, description)


def with_limits_from(
    connection: Connection, market: Market, changes: Mapping[str, Any]
) -> Mapping[str, Any]:
    """New price limits that only older curves contradict hold from the day after those."""
    if changes.get("price_limits_from") or not changes.keys() & {"price_floor", "price_cap"}:
        return changes
    wanted, holders = replace(market.description, **changes), markets.holders(connection, market)
    beyond = [
        day
        for holder in holders
        for (day, _), metadata in curves.load_metadata(connection, holder.id).items()
        if not all(wanted.allows(price, day) for price in metadata.ends)
    ]
    if not beyond or max(beyond) == groups.latest_day(connection, holders):
        return changes
    return {**changes, "price_limits_from": max(beyond) + timedelta(1)}


def overview(connection: Connection, market: Market) -> Overview:
    return overviews(connection, [market])[0]


def overviews(connection: Connection, among: Sequence[Market]) -> list[Overview]:
    found = []
    for market, start in zip(among, serving.starts(connection, among), strict=True):
        owners = [market.id, *([market.membership.group_id] if market.membership else [])]
        found.append(
            Overview(
                name=market.name,
                description=market.description,
                extents=curves.extents(connection, market.id),
                covariates=known_values.covariate_names(connection, owners),
                data_version=market.data_version,
                serving_fit=start.fit_id if start else None,
                created_at=market.created_at,
                membership=market.membership,
                published_days=known_values.priced_day_count(connection, [market.id]),
                depth_days=depth.day_count(connection, [market.id]),
                split_days=marks.split_day_count(connection, [market.id]),
            )
        )
    return found


def check_curve(
    description: Description, day: date, side: Side, metadata: CurveMetadata, advice: str
) -> None:
    """Refuse a curve that the market's rules do not allow."""
    if not (calendar := description.calendar).trades_on(day):
        kind = "day" if day.isoweekday() in calendar.weekdays else "weekday"
        closed = calendar.why_closed(day)
        message = f"the {side} curve of {day} is of {closed}, which is not a trading {kind}"
        raise InvalidError("NOT_A_TRADING_DAY", f"{message}; {advice}", date=day, side=side)
    for price in metadata.ends:
        if not description.allows(price, day):
            message = (
                f"the {side} curve of {day} has a bid at {price:g}, "
                f"beyond the market's {description.price_range}"
            )
            raise InvalidError("PRICE_OUT_OF_RANGE", f"{message}; {advice}", date=day, side=side)


def check_as_of(connection: Connection, market: Market, as_of: date) -> None:
    """Refuse a day before the history begins, which more days or another fit would not mend."""
    if as_of == date.max:
        return
    holders = markets.holders(connection, market)
    if (first := groups.first_day(connection, holders)) and as_of < first:
        message = f"the curves of {market.name} begin on {first}, after {as_of}; give a later as_of"
        raise PreconditionError("INSUFFICIENT_DATA", message, date=as_of)


def check_bids(description: Description, bids: Sequence[Bid], field: str) -> None:
    """Refuse a caller's bid that the market would, without repeating its price."""
    for row, bid in enumerate(bids):
        if not description.allows(bid.price):
            raise beyond_price_range(description, f"{field}[{row}].price", row)


def beyond_price_range(description: Description, place: str, row: int) -> InvalidError:
    message = f"{place} lies beyond the market's {description.price_range}; bid within that"
    return InvalidError("PRICE_OUT_OF_RANGE", message, field=place, row=row)


def check_rules(description: Description, field: str, limits: Limits) -> None:
    floor, cap = description.price_floor, description.price_cap
    if floor is not None and cap is not None and floor >= cap:
        raise invalid(f"{field}.price_floor", f"is {floor:g}, but must lie below the cap {cap:g}")
    if description.impact_factor is not None:
        try:
            require_impact_factor(description.impact_factor)
        except InvalidInputError as error:
            at_fault = f"{field}.{error.field}"
            raise InvalidError("INVALID_FIELD", f"{field}.{error}", field=at_fault) from None
    if description.holidays:
        calendars.public_holidays(description.holidays, f"{field}.holidays")
    calendars.time_zone(description.time_zone, f"{field}.time_zone")
    own_dates = len(description.days_off) + len(description.closed_days)
    limits.require("max_holidays", own_dates, f"{field}.days_off with closed_days")
    if both := set(description.days_off) & set(description.closed_days):
        raise invalid(f"{field}.days_off", f"has {min(both)}, which is also a closed day; keep one")


def _check_stored_curves(connection: Connection, market: Market, wanted: Description) -> None:
    try:
        for (day, side), metadata in curves.load_metadata(connection, market.id).items():
            check_curve(wanted, day, side, metadata, "delete or replace that curve first")
    except InvalidError as error:
        message = f"with this change, {error}"
        if error.reason == "PRICE_OUT_OF_RANGE":
            message += ", or say with price_limits_from when the limits begin"
        raise PreconditionError("CURVES_CONTRADICT", message, **error.place) from None
