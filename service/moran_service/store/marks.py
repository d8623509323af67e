"""What is noted beside a day's data: that it is confirmed, another period's, or of a split market.

A mark lasts as long as the data that it is about.
"""

from collections.abc import Collection, Mapping
from datetime import date

from sqlalchemy import Connection, Table, bindparam, delete, func, insert, select

from moran_engine.auction import Entry, Split
from moran_service.store import curves
from moran_service.store.schema import confirmations, other_periods, splits

# A group's forecast runs these for every period, and building one takes longer than running it.
_CONFIRMED = select(confirmations).where(confirmations.c.market_id == bindparam("market_id"))
_SENT_AS = select(other_periods).where(other_periods.c.market_id == bindparam("market_id"))
_SPLITS = select(splits.c.day, splits.c.split).where(
    splits.c.market_id == bindparam("market_id"), splits.c.day <= bindparam("last")
)


def confirmed(connection: Connection, market_id: int) -> frozenset[Entry]:
    rows = connection.execute(_CONFIRMED, {"market_id": market_id})
    return frozenset(Entry(*row[1:]) for row in rows)


def confirm(connection: Connection, market_id: int, entries: Collection[Entry]) -> bool:
    """False if all were confirmed already."""
    if new := set(entries) - confirmed(connection, market_id):
        connection.execute(insert(confirmations), _rows(confirmations, market_id, new))
    return bool(new)


def unconfirm(connection: Connection, market_id: int, entries: Collection[Entry]) -> None:
    _remove(connection, confirmations, market_id, confirmed(connection, market_id) & set(entries))


def sent_as(connection: Connection, market_id: int) -> dict[curves.Key, str]:
    rows = connection.execute(_SENT_AS, {"market_id": market_id})
    return {(day, side): label for _, day, side, label in rows}


def set_sent_as(
    connection: Connection, market_id: int, keys: Collection[curves.Key], label: str | None
) -> bool:
    """None says that these curves are the market's own. False if that changes nothing."""
    old = sent_as(connection, market_id)
    changed = [key for key in keys if old.get(key) != label]
    _remove(connection, other_periods, market_id, [key for key in changed if key in old])
    if changed and label:
        rows = _rows(other_periods, market_id, changed)
        connection.execute(insert(other_periods).values(label=label), rows)
    return bool(changed)


def split_days(connection: Connection, market_id: int, last: date = date.max) -> dict[date, Split]:
    rows = connection.execute(_SPLITS, {"market_id": market_id, "last": last})
    return {day: Split(split) for day, split in rows}


def set_splits(connection: Connection, market_id: int, new: Mapping[date, Split | None]) -> bool:
    """None says that nothing split. False if that changes nothing."""
    old = split_days(connection, market_id)
    changed = {day: split for day, split in new.items() if old.get(day) != split}
    _remove(connection, splits, market_id, [(day,) for day in changed if day in old])
    rows = [{"day": day, "split": split.value} for day, split in changed.items() if split]
    if rows:
        connection.execute(insert(splits).values(market_id=market_id), rows)
    return bool(changed)


def split_day_count(connection: Connection, market_ids: Collection[int]) -> int:
    """The days on which the exchange split for any of these markets."""
    query = select(func.count(splits.c.day.distinct())).where(splits.c.market_id.in_(market_ids))
    return connection.execute(query).scalar_one()


def remove_of_curves(connection: Connection, market_id: int, first: date, last: date) -> None:
    of_curves = delete(confirmations).where(confirmations.c.kind == Entry(first).kind)
    removals = {
        confirmations: of_curves,
        other_periods: delete(other_periods),
        splits: delete(splits),
    }
    for table, removal in removals.items():
        within = table.c.market_id == market_id, table.c.day.between(first, last)
        connection.execute(removal.where(*within))


def _rows(
    table: Table, market_id: int, keys: Collection[tuple[object, ...]]
) -> list[dict[str, object]]:
    names = [column.name for column in table.primary_key]
    return [dict(zip(names, (market_id, *key), strict=True)) for key in keys]


def _remove(
    connection: Connection, table: Table, market_id: int, keys: Collection[tuple[object, ...]]
) -> None:
    if keys:
        same_key = (column == bindparam(column.name) for column in table.primary_key)
        connection.execute(delete(table).where(*same_key), _rows(table, market_id, keys))
