"""Reading and deleting a market's curves, and keeping its known values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, dropwhile

from sqlalchemy import Connection

from moran_engine.auction import Curve, Period, Side
from moran_service.errors import PreconditionError, invalid, quoted
from moran_service.limits import Limits
from moran_service.store import curves, groups, known_values, markets, scores
from moran_service.store.database import Database
from moran_service.store.known_values import Kind
from moran_service.store.markets import Market

PeriodKey = tuple[str, known_values.Key]  # with its period's label; empty for a market's own

# At 16 bytes a step, this leaves a quarter of gRPC's 4 MiB for the rest of a page.
_STEPS_A_PAGE = 196_000


@dataclass(frozen=True)
class Selection:
    market: str
    sides: Sequence[Side]
    first: date
    last: date


@dataclass(frozen=True)
class Records:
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
            chosen = markets.in_group(connection, market.id) if market.is_group else [market]
            return sum(_delete_curves(connection, one, first, last) for one in chosen)

    def list_known_values(
        self, name: str, after: PeriodKey | None, size: int
    ) -> dict[PeriodKey, float]:
        """A market's or group's own values, then those of each of a group's periods."""
        found: dict[PeriodKey, float] = {}
        with self.database.read() as connection:
            owners = _owners(connection, markets.get(connection, name))
            for label, market in dropwhile(
                lambda one: after and one[0] != after[0], owners.items()
            ):
                resume = after[1] if after and after[0] == label else None
                values = known_values.load(
                    connection, market.id, after=resume, most=size - len(found)
                )
                found |= {(label, key): value for key, value in values.items()}
        return found

    def set_known_values(self, name: str, values: Mapping[PeriodKey, float | None]) -> int:
        """Set values, or remove those given as None. Returns how many that changed."""
        by_label: dict[str, dict[known_values.Key, float | None]] = defaultdict(dict)
        for (label, key), value in values.items():
            by_label[label][key] = value
        with self.database.write() as connection:
            market = markets.get(connection, name, lock=True)
            owners = _owners(connection, market, also_by_start=True)
            if market.is_group and any(key.kind == Kind.FIRST_JUMP for key in by_label[""]):
                raise invalid("values", "has a first jump for the whole group; give its period")
            # A repeated hour is forecast from its first pass, so it needs no values of its own.
            unknown = [label for label in by_label if Period(label).first_pass not in owners]
            if unknown:
                message = f"{name} has no period {quoted(unknown[0])}; push its curves first"
                raise PreconditionError("PERIOD_NOT_FOUND", message, period=unknown[0])
            return sum(
                self._set(connection, owners[label], by_label[label])
                for label in by_label
                if label in owners
            )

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
            markets.data_changed(connection, market)
        return len(changes)


def _delete_curves(connection: Connection, market: Market, first: date, last: date) -> int:
    deleted = curves.remove(connection, market.id, first, last)
    if deleted:
        scored = (score.day for score in scores.load(connection, market.id, scores.Score))
        scores.forget(connection, market.id, {day for day in scored if first <= day <= last})
        markets.data_changed(connection, market)
    return deleted


def _owners(
    connection: Connection, market: Market, *, also_by_start: bool = False
) -> dict[str, Market]:
    """Where known values are kept, by period. The market's or group's own have no label."""
    periods = groups.load(connection, market).periods if market.is_group else {}
    by_start = {
        f"{period.start // 60:02}{period.start % 60:02}": member
        for period, member in periods.items()
        if also_by_start and period.start is not None and not period.repeated
    }
    return {"": market} | by_start | {period.label: member for period, member in periods.items()}
