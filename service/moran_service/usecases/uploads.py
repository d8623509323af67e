"""Storing curves: all of an upload or none, and once however often it is retried."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date

from sqlalchemy import Connection

from moran_engine.auction import Curve, Side
from moran_service.errors import InvalidError, PreconditionError, reused_request_id
from moran_service.limits import Limits
from moran_service.store import curves, markets, receipts, scores
from moran_service.store.curves import Extent, Key, Outline
from moran_service.store.database import Database
from moran_service.store.jobs import Json
from moran_service.store.markets import Description, Market
from moran_service.store.receipts import Receipt
from moran_service.usecases import Checkpoint
from moran_service.usecases.markets import Overview, add, check_curve, overview


@dataclass(frozen=True, kw_only=True)
class Upload:
    market: str
    curves: Sequence[tuple[date, Curve]]
    request_id: str = ""
    create_market: bool = False
    price_unit: str = ""
    quantity_unit: str = ""
    period_minutes: int | None = None
    validate_only: bool = False

    @property
    def labels(self) -> dict[str, str | int]:
        """What the upload says of its market's description."""
        names = ("price_unit", "quantity_unit", "period_minutes")
        return {name: getattr(self, name) for name in names if getattr(self, name)}


@dataclass(frozen=True, kw_only=True)
class Outcome:
    market: Overview
    added: int
    replaced: int
    unchanged: int
    replaced_dates: tuple[date, ...]


@dataclass(frozen=True)
class Uploads:
    database: Database
    limits: Limits

    def store(self, upload: Upload, checkpoint: Checkpoint) -> Outcome:
        outlines = _outlines(upload)
        digest = _digest(upload, outlines)
        with self.database.write() as connection:
            if upload.create_market:
                add(connection, upload.market, Description(), self.limits)
            market = markets.get(connection, upload.market, lock=True)
            if receipt := receipts.find(connection, market.id, upload.request_id):
                return _repeat(receipt, digest)
            outcome = self._apply(connection, market, upload, outlines)
            if upload.request_id:
                receipt = Receipt(digest, _encode(outcome))
                receipts.add(connection, market.id, upload.request_id, receipt)
            checkpoint()
            if upload.validate_only:
                connection.rollback()
            return outcome

    def _apply(
        self, connection: Connection, market: Market, upload: Upload, new: Mapping[Key, Outline]
    ) -> Outcome:
        description = _adopt(market.description, upload)
        for (day, side), outline in new.items():
            check_curve(description, day, side, outline, "leave it out, or update the market")
        old = curves.outlines(connection, market.id)
        self._check_room({**old, **new})
        changed = {key for key, outline in new.items() if old.get(key) != outline}
        replaced = changed & old.keys()
        replaced_dates = {day for day, _ in replaced}
        if changed or description != market.description:
            rows = [(day, curve, new[day, curve.side]) for day, curve in upload.curves]
            curves.put(connection, market.id, [r for r in rows if (r[0], r[1].side) in changed])
            scores.forget(connection, market.id, replaced_dates)
            market = markets.data_changed(connection, market, description)
        return Outcome(
            market=overview(connection, market),
            added=len(changed) - len(replaced),
            replaced=len(replaced),
            unchanged=len(new) - len(changed),
            replaced_dates=tuple(sorted(replaced_dates)),
        )

    def _check_room(self, history: Mapping[Key, Outline]) -> None:
        advice = "delete the oldest days first"
        self.limits.require_room("max_days", len({day for day, _ in history}), advice)
        steps = sum(outline.steps for outline in history.values())
        self.limits.require_room("max_history_steps", steps, advice)


def _outlines(upload: Upload) -> dict[Key, Outline]:
    outlines: dict[Key, Outline] = {}
    for row, (day, curve) in enumerate(upload.curves):
        if (day, curve.side) in outlines:
            message = (
                f"the upload has two {curve.side} curves for {day}; join them, or give each "
                "delivery period a market of its own"
            )
            raise InvalidError("DUPLICATE_CURVE", message, date=day, side=curve.side, row=row)
        outlines[day, curve.side] = Outline.of(curve)
    return outlines


def _adopt(description: Description, upload: Upload) -> Description:
    """The description with the upload's units and period, where it had none."""
    for name, value in upload.labels.items():
        if (known := getattr(description, name)) and known != value:
            message = (
                f"these curves have {name} {value!r}, but the market has {known!r}; "
                "convert them, or push them to another market"
            )
            reason = "PERIOD_MISMATCH" if name == "period_minutes" else "UNIT_MISMATCH"
            raise PreconditionError(reason, message, field=name)
    return replace(
        description,
        price_unit=description.price_unit or upload.price_unit,
        quantity_unit=description.quantity_unit or upload.quantity_unit,
        period_minutes=description.period_minutes or upload.period_minutes,
    )


def _digest(upload: Upload, outlines: Mapping[Key, Outline]) -> bytes:
    digest = hashlib.sha256(json.dumps(upload.labels).encode())
    for day, side in sorted(outlines):
        digest.update(f"{day}{side}".encode() + outlines[day, side].digest)
    return digest.digest()


def _repeat(receipt: Receipt, digest: bytes) -> Outcome:
    if receipt.digest != digest:
        raise reused_request_id()
    answer, market = receipt.answer, receipt.answer["market"]
    weekdays = tuple(market["description"]["trading_weekdays"])
    extents = {
        Side(side): Extent(days, date.fromisoformat(first), date.fromisoformat(last))
        for side, (days, first, last) in market["extents"].items()
    }
    typed = {
        "description": Description(**market["description"] | {"trading_weekdays": weekdays}),
        "extents": extents,
        "covariates": tuple(market["covariates"]),
    }
    return Outcome(
        market=Overview(**market | typed),
        added=answer["added"],
        replaced=answer["replaced"],
        unchanged=answer["unchanged"],
        replaced_dates=tuple(map(date.fromisoformat, answer["replaced_dates"])),
    )


def _encode(outcome: Outcome) -> Json:
    answer = asdict(outcome)
    answer["replaced_dates"] = [day.isoformat() for day in outcome.replaced_dates]
    answer["market"]["extents"] = {
        side.value: [extent.day_count, extent.first_date.isoformat(), extent.last_date.isoformat()]
        for side, extent in outcome.market.extents.items()
    }
    return answer
