"""Groups, holidays and refit schedules."""

from typing import Any

from alembic import op
from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Text,
    false,
)

revision = "0002"
down_revision = "0001"

_Id = BigInteger().with_variant(Integer, "sqlite")
_Name = Text().with_variant(Text(collation="C"), "postgresql")


def _owner(table: str) -> Column[Any]:
    key = ForeignKey(f"{table}s.id", ondelete="CASCADE")
    return Column(f"{table}_id", _Id, key, primary_key=True, nullable=False)


def upgrade() -> None:
    columns: list[Column[Any]] = [
        Column("holidays", Text, nullable=False, server_default=""),
        Column("closed_on_holidays", Boolean, nullable=False, server_default=false()),
        Column("days_off", JSON, nullable=False, server_default="[]"),
        Column("closed_days", JSON, nullable=False, server_default="[]"),
        Column("refit_days", Integer),
        Column("time_zone", Text, nullable=False, server_default=""),
    ]
    for column in columns:
        op.add_column("markets", column)
    op.create_table(
        "members",
        _owner("market"),
        Column("group_id", _Id, ForeignKey("markets.id", ondelete="CASCADE"), nullable=False),
        Column("label", _Name, nullable=False),
        Column("earlier_minutes", Integer),
        Index("members_by_group", "group_id"),
    )
    op.create_table(
        "backtest_scenarios",
        _owner("job"),
        Column("target", Date, primary_key=True),
        Column("horizon", Integer, primary_key=True),
        Column("first_draw", Integer, primary_key=True),
        Column("origin", Date, nullable=False),
        Column("periods", JSON, nullable=False),
        Column("prices", LargeBinary, nullable=False),
    )
    op.create_table(
        "day_scores",
        _owner("market"),
        Column("day", Date, primary_key=True),
        Column("digest", LargeBinary, nullable=False),
        Column("error", Double, nullable=False),
        Column("naive_error", Double, nullable=False),
        Column("cover", Double, nullable=False),
        Column("mean_error", Double, nullable=False),
        Column("naive_mean_error", Double, nullable=False),
        Column("mean_cover", Double, nullable=False),
    )
