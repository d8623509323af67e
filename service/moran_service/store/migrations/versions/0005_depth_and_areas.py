"""Depth, a stated impact factor, the days on which an exchange split, and an index of digests."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, Date, Double, ForeignKey, Integer, LargeBinary

revision = "0005"
down_revision = "0004"

_Id = BigInteger().with_variant(Integer, "sqlite")


def _market_and_day() -> tuple[Column[Any], Column[Any]]:
    key = ForeignKey("markets.id", ondelete="CASCADE")
    return (
        Column("market_id", _Id, key, primary_key=True, nullable=False),
        Column("day", Date, primary_key=True),
    )


def upgrade() -> None:
    op.add_column("markets", Column("impact_factor", Double))
    op.create_table(
        "depth",
        *_market_and_day(),
        Column("quantities", LargeBinary, nullable=False),
        Column("prices", LargeBinary, nullable=False),
    )
    op.create_table("splits", *_market_and_day(), Column("split", Integer, nullable=False))
    op.create_index("curve_digests", "curves", ["market_id", "day", "side", "digest"])
