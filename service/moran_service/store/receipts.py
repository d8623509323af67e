"""The answers to uploads that carried a request id, kept so that a retry takes no effect."""

from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select

from moran_service.store.codec import Json
from moran_service.store.schema import uploads
from moran_service.store.sql import Now

_KEPT_SECONDS = 7 * 86_400


@dataclass(frozen=True)
class Receipt:
    digest: bytes  # of what was asked
    answer: Json


def find(connection: Connection, market_id: int, request_id: str) -> Receipt | None:
    same = (uploads.c.market_id == market_id, uploads.c.request_id == request_id)
    row = connection.execute(select(uploads.c.digest, uploads.c.answer).where(*same)).first()
    return None if row is None else Receipt(*row)


def add(connection: Connection, market_id: int, request_id: str, receipt: Receipt) -> None:
    old = (uploads.c.market_id == market_id, uploads.c.created_at < Now() - _KEPT_SECONDS)
    connection.execute(delete(uploads).where(*old))
    row = insert(uploads).values(market_id=market_id, request_id=request_id, created_at=Now())
    connection.execute(row.values(vars(receipt)))
