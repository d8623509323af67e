"""Creating, describing and deleting markets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from sqlalchemy import Connection

from moran_engine.auction import Bid, Side
from moran_service.errors import AlreadyExistsError, InvalidError, PreconditionError, invalid
from moran_service.limits import Limits
from moran_service.store import curves, fits, known_values, markets
from moran_service.store.curves import CurveMetadata, Extent
from moran_service.store.database import Database
from moran_service.store.markets import Description, Market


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


@dataclass(frozen=True)
class Markets:
    database: Database
    limits: Limits

    def create(self, name: str, description: Description) -> Overview:
        _check(description)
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
            found = markets.page(connection, among, after, size)
            return [overview(connection, market) for market in found]

    def update(self, name: str, changes: Mapping[str, Any]) -> Overview:
        with self.database.write() as connection:
            market = markets.get(connection, name, lock=True)
            description = replace(market.description, **changes)
            if description != market.description:
                _check(description)
                _check_stored_curves(connection, market, description)
                market = markets.data_changed(connection, market, description)
            return overview(connection, market)

    def delete(self, name: str) -> None:
        with self.database.write() as connection:
            markets.remove(connection, name)


def add(connection: Connection, name: str, description: Description, limits: Limits) -> bool:
    added = markets.add(connection, name, description)
    if added:
        limits.require_room("max_markets", markets.count(connection), "delete some")
    return added


def overview(connection: Connection, market: Market) -> Overview:
    serving = fits.serving(connection, market.id)
    return Overview(
        name=market.name,
        description=market.description,
        extents=curves.extents(connection, market.id),
        covariates=known_values.covariate_names(connection, market.id),
        data_version=market.data_version,
        serving_fit=serving.fit_id if serving else None,
        created_at=market.created_at,
    )


def check_curve(
    description: Description, day: date, side: Side, metadata: CurveMetadata, advice: str
) -> None:
    """Refuse a curve that the market's rules do not allow."""
    if description.trading_weekdays and day.isoweekday() not in description.trading_weekdays:
        message = f"the {side} curve of {day} is of a {day:%A}, which is not a trading weekday"
        raise InvalidError("NOT_A_TRADING_DAY", f"{message}; {advice}", date=day, side=side)
    for price in metadata.ends:
        if not description.allows(price):
            message = (
                f"the {side} curve of {day} has a bid at {price:g}, "
                f"beyond the market's {description.price_range}"
            )
            raise InvalidError("PRICE_OUT_OF_RANGE", f"{message}; {advice}", date=day, side=side)


def check_as_of(connection: Connection, market: Market, as_of: date) -> None:
    """Refuse a day before the history begins, which more days or another fit would not mend."""
    if as_of == date.max:
        return
    first = min(
        (e.first_date for e in curves.extents(connection, market.id).values()), default=as_of
    )
    if as_of < first:
        message = f"the curves of {market.name} begin on {first}, after {as_of}; give a later as_of"
        raise PreconditionError("INSUFFICIENT_DATA", message, date=as_of)


def check_bids(description: Description, bids: Sequence[Bid], field: str) -> None:
    """Refuse a caller's bid that the market would, without repeating its price."""
    for row, bid in enumerate(bids):
        if not description.allows(bid.price):
            place = f"{field}[{row}].price"
            message = f"{place} lies beyond the market's {description.price_range}; bid within that"
            raise InvalidError("PRICE_OUT_OF_RANGE", message, field=place, row=row)


def _check(description: Description) -> None:
    floor, cap = description.price_floor, description.price_cap
    if floor is not None and cap is not None and floor >= cap:
        raise invalid("market.price_floor", f"is {floor:g}, but must lie below the cap {cap:g}")


def _check_stored_curves(connection: Connection, market: Market, wanted: Description) -> None:
    try:
        for (day, side), metadata in curves.load_metadata(connection, market.id).items():
            check_curve(wanted, day, side, metadata, "delete or replace that curve first")
    except InvalidError as error:
        message = f"with this change, {error}"
        raise PreconditionError("CURVES_CONTRADICT", message, **error.place) from None
