"""What the checks of new days and of old fits need, and price limits that begin on a day."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, Date, ForeignKey, Integer, LargeBinary, Text

revision = "0003"
down_revision = "0002"

_Id = BigInteger().with_variant(Integer, "sqlite")
_Name = Text().with_variant(Text(collation="C"), "postgresql")


def _owner(table: str) -> Column[Any]:
    key = ForeignKey(f"{table}s.id", ondelete="CASCADE")
    return Column(f"{table}_id", _Id, key, primary_key=True, nullable=False)


def upgrade() -> None:
    op.add_column("markets", Column("price_limits_from", Text))
    op.add_column("markets", Column("delivery_period", Text, nullable=False, server_default=""))
    op.create_table(
        "confirmations",
        _owner("market"),
        Column("day", Date, primary_key=True),
        Column("kind", _Name, primary_key=True),
        Column("name", _Name, primary_key=True),
    )
    op.create_table(
        "other_periods",
        _owner("market"),
        Column("day", Date, primary_key=True),
        Column("side", _Name, primary_key=True),
        Column("label", Text, nullable=False),
    )
    op.create_table("fitted_curves", _owner("job"), Column("keys", LargeBinary, nullable=False))
