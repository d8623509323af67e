"""Reading and deleting a market's curves, and keeping its known values and prices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, dropwhile
from typing import TypeVar

from sqlalchemy import Connection

from moran_engine.auction import Curve, Entry, Period, Side
from moran_engine.auction.dated_values import KINDS, KNOWN_AFTER, KNOWN_AHEAD, Kind
from moran_engine.cleaning import Suspect
from moran_service.errors import InvalidError, PreconditionError, invalid, quoted
from moran_service.limits import Limits
from moran_service.store import curves, groups, known_values, markets, marks, scores
from moran_service.store.database import Database
from moran_service.store.markets import Market
from moran_service.usecases.data.checks import suspects_or_refuse

PeriodKey = tuple[str, known_values.Key]  # with its period's label; empty for a market's own

_Value = TypeVar("_Value")

# At 16 bytes a step, this leaves a quarter of gRPC's 4 MiB for the rest of a page.
_STEPS_A_PAGE = 196_000


@dataclass(frozen=True)
class Selection:
    market: str
    sides: Sequence[Side]
    first: date
    last: date


@dataclass(frozen=True)
class MarketData:
    database: Database
    limits: Limits

    def list_curves(
        self, wanted: Selection, after: curves.Key | None, size: int
    ) -> tuple[list[tuple[date, Curve]], bool]:
        """One page of curves, and whether more follow."""
        with self.database.read() as connection:
            market_id = markets.get(connection, wanted.market).id
            sizes = curves.sizes(
                connection, market_id, wanted.sides, wanted.first, wanted.last, after, size + 1
            )
            if not sizes:
                return [], False
            totals = accumulate(steps for _, steps in sizes[:size])
            keys = [key for key, _ in sizes[: max(sum(t <= _STEPS_A_PAGE for t in totals), 1)]]
            found = curves.between(connection, market_id, wanted.sides, keys[0][0], keys[-1][0])
            page = [
                (day, curve) for day, curve in found if keys[0] <= (day, curve.side) <= keys[-1]
            ]
            return page, len(page) < len(sizes)

    def delete_curves(self, name: str, first: date, last: date) -> int:
        """Those of a market, or of all of a group's."""
        with self.database.write() as connection:
            market = markets.get(connection, name, lock=True)
            chosen = markets.holders(connection, market)
            return sum(_delete_curves(connection, one, first, last) for one in chosen)

    def list_known_values(
        self, name: str, after: PeriodKey | None, size: int
    ) -> dict[PeriodKey, float]:
        """A market's or group's own values, then those of each of a group's periods."""
        found: dict[PeriodKey, float] = {}
        with self.database.read() as connection:
            for label, owner in owners_after(connection, name, after and after[0]).items():
                resume = after[1] if after and after[0] == label else None
                values = known_values.load(
                    connection, owner.id, KNOWN_AHEAD, after=resume, most=size - len(found)
                )
                found |= {(label, key): value for key, value in values.items()}
        return found

    def set_values(
        self, name: str, values: Mapping[PeriodKey, float | None], *, strict: bool
    ) -> tuple[int, tuple[Suspect, ...]]:
        """Set values, or remove those given as None. Gives how many changed, and the suspects."""
        with self.database.write() as connection:
            whole = markets.get(connection, name, lock=True)
            shares = by_market(connection, whole, values)
            changed = sum(self._set(connection, market, own) for market, own in shares.items())
            sent = {Entry(*key) for (_, key), value in values.items() if value is not None}
            return changed, suspects_or_refuse(connection, whole, sent, strict=strict)

    def _set(
        self,
        connection: Connection,
        market: Market,
        values: Mapping[known_values.Key, float | None],
    ) -> int:
        old = known_values.load(connection, market.id)
        changes = {key: value for key, value in values.items() if old.get(key) != value}
        kept = [key for key, value in {**old, **changes}.items() if value is not None]
        covariates = {key.name for key in kept if key.kind == Kind.COVARIATE}
        if not changes.keys() <= old.keys():
            self.limits.require_room("max_known_values", len(kept), "remove old ones first")
            self.limits.require_room("max_covariates", len(covariates), "remove one first")
        if changes:
            known_values.put(connection, market.id, changes)
            marks.unconfirm(connection, market.id, [Entry(*key) for key in changes])
            # An auction's result also changes the forecasts of all later days.
            if results := [key.day for key in changes if key.kind in KNOWN_AFTER]:
                _forget_scores(connection, market, min(results), date.max)
            markets.data_changed(connection, market)
        return len(changes)


def _delete_curves(connection: Connection, market: Market, first: date, last: date) -> int:
    deleted = curves.remove(connection, market.id, first, last)
    if deleted:
        marks.remove_of_curves(connection, market.id, first, last)
        _forget_scores(connection, market, first, last)
        markets.data_changed(connection, market)
    return deleted


def _forget_scores(connection: Connection, market: Market, first: date, last: date) -> None:
    scored = (score.day for score in scores.load(connection, market.id, scores.Score))
    scores.forget(connection, market.id, {day for day in scored if first <= day <= last})


def owners_by_label(
    connection: Connection, market: Market, *, by_start: bool = False
) -> dict[str, Market]:
    """Where known values are kept, by label. The market's or group's own have none.

    With `by_start`, a numbered period also goes by its start, as HHMM.
    """
    periods = groups.load(connection, market).periods if market.is_group else {}
    starts = {
        f"{period.start // 60:02}{period.start % 60:02}": member
        for period, member in periods.items()
        if by_start and period.start is not None and not period.repeated
    }
    return {"": market} | starts | groups.by_label(periods)


def owners_after(connection: Connection, name: str, label: str | None) -> dict[str, Market]:
    """Those that a list has yet to go through, if its last page ended in the period `label`."""
    owners = owners_by_label(connection, markets.get(connection, name))
    if label is not None and label not in owners:
        raise invalid("page_token", "is of a period that has gone; list from the start")
    return dict(dropwhile(lambda owner: label not in (None, owner[0]), owners.items()))


def by_market(
    connection: Connection, whole: Market, values: Mapping[PeriodKey, _Value]
) -> dict[Market, dict[known_values.Key, _Value]]:
    """The values that were sent for a market or a group, by the market that keeps each."""
    owners = owners_by_label(connection, whole, by_start=True)
    found: dict[str, dict[known_values.Key, _Value]] = defaultdict(dict)
    for row, ((label, key), value) in enumerate(values.items()):
        field = f"values[{row}]"
        if label and not whole.is_group:
            raise invalid(
                f"{field}.period", f"is for groups, but {whole.name} is a market", row=row
            )
        if whole.is_group and not label and not KINDS[key.kind].shared_by_periods:
            what = key.kind.replace("_", " ")
            raise invalid(field, f"is a {what} for the whole group; give its period", row=row)
        if label in owners:
            if key in (own := found[owners[label].name]):
                message = f"{field} repeats a value that another label gives period {label}"
                raise InvalidError("DUPLICATE_VALUE", message, field=field, row=row, date=key.day)
            own[key] = value
        # A repeated hour is forecast from its first pass, so its values need no market.
        elif Period(label).first_pass not in owners:
            message = f"{whole.name} has no period {quoted(label)}; push its curves first"
            raise PreconditionError("PERIOD_NOT_FOUND", message, row=row, period=label)
    return {market: found[market.name] for market in owners.values() if market.name in found}
