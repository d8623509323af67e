"""The daily plans of a backtest, and the past bids that it leaves out."""

from typing import Any

from alembic import op
from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Date,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    Text,
)

revision = "0004"
down_revision = "0003"

_Id = BigInteger().with_variant(Integer, "sqlite")
_Name = Text().with_variant(Text(collation="C"), "postgresql")


def _job() -> Column[Any]:
    key = ForeignKey("jobs.id", ondelete="CASCADE")
    return Column("job_id", _Id, key, primary_key=True, nullable=False)


def upgrade() -> None:
    op.create_table(
        "backtest_plans",
        _job(),
        Column("target", Date, primary_key=True),
        Column("horizon", Integer, primary_key=True),
        Column("origin", Date, nullable=False),
        Column("periods", JSON, nullable=False),
        Column("quantities", LargeBinary, nullable=False),
        Column("prices", LargeBinary, nullable=False),
        Column("expected_profit", Double, nullable=False),
        Column("lower_profit", Double, nullable=False),
        Column("upper_profit", Double, nullable=False),
        Column("profits", JSON, nullable=False),
    )
    op.create_table(
        "backtest_own_bids",
        _job(),
        Column("period", _Name, primary_key=True),
        Column("bids", LargeBinary, nullable=False),
    )
