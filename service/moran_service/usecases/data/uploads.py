"""Storing curves: all of an upload or none, and once however often it is retried."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypedDict, TypeVar

from sqlalchemy import Connection

from moran_engine.auction import Curve, Entry, Split
from moran_engine.auction.dated_values import KNOWN_AFTER
from moran_engine.auction.periods import differ
from moran_engine.cleaning import Suspect
from moran_service.errors import InvalidError, mismatch, reused_request_id
from moran_service.limits import Limits
from moran_service.store import curves, markets, marks, receipts, scores
from moran_service.store.codec import decode, encode
from moran_service.store.curves import CurveMetadata, Key
from moran_service.store.database import Database
from moran_service.store.markets import Description, Market
from moran_service.store.receipts import Receipt
from moran_service.usecases import Checkpoint
from moran_service.usecases.data.checks import suspects_or_refuse
from moran_service.usecases.data.markets import Overview, add, check_curve, overview

Result = TypeVar("Result")

HOUR = 60


@dataclass(frozen=True, kw_only=True)
class Upload:
    market: str
    curves: Sequence[tuple[date, Curve]]
    splits: Mapping[date, Split] = field(default_factory=dict)
    request_id: str = ""
    create_market: bool = False
    price_unit: str = ""
    quantity_unit: str = ""
    period_minutes: int | None = None
    validate_only: bool = False
    strict: bool = False
    delivery_period: str = ""

    @property
    def entries(self) -> set[Entry]:
        """Those that it can make suspect: a published price may have come before its curves."""
        kinds = ("curves", *KNOWN_AFTER)
        return {Entry(day, kind) for day, _ in self.curves for kind in kinds}

    @property
    def labels(self) -> dict[str, str | int]:
        """What the upload says of its market's description."""
        names = ("price_unit", "quantity_unit", "period_minutes")
        return {name: getattr(self, name) for name in names if getattr(self, name)}


class Counts(TypedDict):
    added: int
    replaced: int
    unchanged: int
    replaced_dates: tuple[date, ...]


@dataclass(frozen=True, kw_only=True)
class UploadResult:
    market: Overview
    added: int
    replaced: int
    unchanged: int
    replaced_dates: tuple[date, ...]
    suspects: tuple[Suspect, ...] = ()


@dataclass(frozen=True)
class Uploads:
    database: Database
    limits: Limits

    def store(self, upload: Upload, checkpoint: Checkpoint) -> UploadResult:
        incoming = curve_metadata(upload)
        with self.database.write() as connection:
            if upload.create_market:
                add(connection, upload.market, Description(), self.limits)
            market = markets.get(connection, upload.market, lock=True)

            def work() -> UploadResult:
                changed, counts = self.apply(connection, market, upload, incoming)
                found = suspects_or_refuse(
                    connection, changed, upload.entries, strict=upload.strict
                )
                return UploadResult(market=overview(connection, changed), suspects=found, **counts)

            return run_idempotently(
                connection, market, upload, digest(upload, incoming), UploadResult, work, checkpoint
            )

    def apply(
        self,
        connection: Connection,
        market: Market,
        upload: Upload,
        new: Mapping[Key, CurveMetadata],
    ) -> tuple[Market, Counts]:
        """Store the curves in a market that is locked."""
        description = with_labels(market.description, upload)
        if not market.period:
            description = replace(description, delivery_period=upload.delivery_period)
        for (day, side), metadata in new.items():
            check_curve(description, day, side, metadata, "leave it out, or update the market")
        old = curves.load_metadata(connection, market.id)
        self._check_room({**old, **new})
        changed = {key for key, metadata in new.items() if old.get(key) != metadata}
        replaced = changed & old.keys()
        replaced_dates = {day for day, _ in replaced}
        foreign = differ(upload.delivery_period, market.period, description.period_minutes)
        relabelled = marks.set_sent_as(
            connection,
            market.id,
            new.keys() if upload.delivery_period else changed,
            upload.delivery_period if foreign else None,
        )
        # Curves that come again unchanged keep their mark, even if the sender states none.
        splits = {**dict.fromkeys(day for day, _ in changed), **upload.splits}
        relabelled |= marks.set_splits(connection, market.id, splits)
        if changed or relabelled or description != market.description:
            rows = [(day, curve, new[day, curve.side]) for day, curve in upload.curves]
            curves.put(connection, market.id, [r for r in rows if (r[0], r[1].side) in changed])
            marks.unconfirm(connection, market.id, {Entry(day) for day, _ in changed})
            scores.forget(connection, market.id, replaced_dates)
            market = markets.data_changed(connection, market, description)
        return market, Counts(
            added=len(changed) - len(replaced),
            replaced=len(replaced),
            unchanged=len(new) - len(changed),
            replaced_dates=tuple(sorted(replaced_dates)),
        )

    def _check_room(self, history: Mapping[Key, CurveMetadata]) -> None:
        advice = "delete the oldest days first"
        self.limits.require_room("max_days", len({day for day, _ in history}), advice)
        steps = sum(metadata.steps for metadata in history.values())
        self.limits.require_room("max_history_steps", steps, advice)


def curve_metadata(upload: Upload) -> dict[Key, CurveMetadata]:
    incoming: dict[Key, CurveMetadata] = {}
    for row, (day, curve) in enumerate(upload.curves):
        if (day, curve.side) in incoming:
            message = (
                f"the upload has two {curve.side} curves for {day}; join them, or give each "
                "delivery period a market of its own"
            )
            raise InvalidError("DUPLICATE_CURVE", message, date=day, side=curve.side, row=row)
        incoming[day, curve.side] = CurveMetadata.of(curve)
    return incoming


def with_labels(description: Description, upload: Upload, kind: str = "market") -> Description:
    """The description with the upload's units and period, where it had none."""
    labels, minutes = upload.labels, description.period_minutes or upload.period_minutes
    if minutes == HOUR and energy_and_power(description.quantity_unit, upload.quantity_unit):
        del labels["quantity_unit"]
    for name, value in labels.items():
        if (known := getattr(description, name)) and known != value:
            message = (
                f"these curves have {name} {value!r}, but the {kind} has {known!r}; "
                f"convert them, or push them to another {kind}"
            )
            raise mismatch(name, message)
    return replace(
        description,
        price_unit=description.price_unit or upload.price_unit,
        quantity_unit=description.quantity_unit or upload.quantity_unit,
        period_minutes=description.period_minutes or upload.period_minutes,
    )


def energy_and_power(unit: str, other: str) -> bool:
    """Whether these are such as MWh and MW. For an hour, the two are the same number."""
    return bool(unit and other) and (unit == f"{other}h" or other == f"{unit}h")


def digest(upload: Upload, incoming: Mapping[Key, CurveMetadata]) -> bytes:
    hashed = hashlib.sha256(json.dumps(upload.labels).encode())
    for day, side in sorted(incoming):
        hashed.update(f"{day}{side}".encode() + incoming[day, side].digest)
    for day, split in sorted(upload.splits.items()):
        hashed.update(f"{day}{split.name}".encode())
    return hashed.digest()


def run_idempotently(
    connection: Connection,
    market: Market,
    upload: Upload,
    asked: bytes,
    kind: type[Result],
    work: Callable[[], Result],
    checkpoint: Checkpoint,
) -> Result:
    """The result of `work`, or of an earlier request with this id and the digest `asked`."""
    if receipt := receipts.find(connection, market.id, upload.request_id):
        if receipt.digest != asked:
            raise reused_request_id()
        return decode(receipt.answer, kind)
    result = work()
    if upload.request_id:
        receipts.add(connection, market.id, upload.request_id, Receipt(asked, encode(result)))
    checkpoint()
    if upload.validate_only:
        connection.rollback()
    return result
