"""Reading and deleting a market's curves, and keeping its known values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from moran_engine.auction import Curve, Side
from moran_service.limits import Limits
from moran_service.store import curves, known_values, markets, scores
from moran_service.store.database import Database
from moran_service.store.known_values import Kind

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
        with self.database.write() as connection:
            market = markets.get(connection, name, lock=True)
            deleted = curves.remove(connection, market.id, first, last)
            if deleted:
                scored = (score.day for score in scores.load(connection, market.id))
                scores.forget(connection, market.id, {d for d in scored if first <= d <= last})
                markets.data_changed(connection, market)
            return deleted

    def list_known_values(
        self, name: str, after: known_values.Key | None, size: int
    ) -> dict[known_values.Key, float]:
        with self.database.read() as connection:
            market = markets.get(connection, name)
            return known_values.load(connection, market.id, after=after, most=size)

    def set_known_values(self, name: str, values: Mapping[known_values.Key, float | None]) -> int:
        """Set values, or remove those given as None. Returns how many that changed."""
        with self.database.write() as connection:
            market = markets.get(connection, name, lock=True)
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
