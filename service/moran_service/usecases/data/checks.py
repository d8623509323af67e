"""Checking new data against what is stored, and taking a user's word that a day is real."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from moran_engine.auction import Entry
from moran_engine.auction.dated_values import Kind
from moran_engine.cleaning import Suspect
from moran_engine.forecast import LOOKBACK
from moran_service.errors import NotFoundError, PreconditionError
from moran_service.store import curves, depth, known_values, markets, marks, suspects
from moran_service.store.database import Database
from moran_service.store.groups import Periods
from moran_service.store.markets import Market
from moran_service.usecases.capacity import costs
from moran_service.usecases.capacity.memory import Memory
from moran_service.usecases.capacity.shares import Work

_MOST_LISTED = 1000


@dataclass(frozen=True)
class Checks:
    database: Database
    memory: Memory

    def suspects(self, name: str, work: Work) -> Sequence[Suspect]:
        with self.database.read() as connection:
            nbytes = costs.of_history(connection, markets.get(connection, name))
        self.memory.reserve(work, nbytes)
        with self.database.read() as connection:
            found = suspects.latest(connection, markets.get(connection, name), LOOKBACK)
        return found[-_MOST_LISTED:]

    def confirm(self, name: str, days: Collection[date]) -> None:
        with self.database.write() as connection:
            whole, unseen = markets.get(connection, name, lock=True), set(days)
            for market in [whole, *(markets.in_group(connection, whole.id))]:
                stored = [Entry(day) for day, _ in curves.load_metadata(connection, market.id)]
                stored += (Entry(*key) for key in known_values.load(connection, market.id))
                stored += (Entry(day, Kind.DEPTH) for day in depth.load(connection, market.id))
                entries = {entry for entry in stored if entry.date in days}
                unseen -= {entry.date for entry in entries}
                if marks.confirm(connection, market.id, entries):
                    markets.data_changed(connection, market)
            if unseen:
                message = f"{name} has nothing stored for {min(unseen)}; check the date"
                raise NotFoundError("DAY_NOT_FOUND", message, date=min(unseen))


def suspects_or_refuse(
    connection: Connection,
    market: Market,
    sent: Collection[Entry],
    *,
    strict: bool,
    periods: Periods | None = None,
) -> tuple[Suspect, ...]:
    """What looks wrong among the entries that this transaction has just stored."""
    if not sent:
        return ()
    days = [entry.date for entry in sent]
    around = suspects.between(connection, market, min(days), max(days), periods)
    found = [suspect for suspect in around if suspect.entry in sent]
    if strict and found:
        first = found[0]
        more = f" ({len(found) - 1} more looks wrong too)" if len(found) > 1 else ""
        message = (
            f"{first.summary}{more}; nothing was stored. If it is real, send it without strict, "
            "and confirm the day"
        )
        raise PreconditionError("LOOKS_WRONG", message, date=first.date, cause=first.cause)
    return tuple(found[-_MOST_LISTED:])
