"""The tables as they are now. `migrations` builds them; times are seconds since 1970, in UTC."""

from typing import Any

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
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    false,
)

metadata = MetaData()

_Id = BigInteger().with_variant(Integer, "sqlite")  # SQLite counts only in INTEGER keys
_Name = Text().with_variant(Text(collation="C"), "postgresql")  # one order on both databases


def _owner(table: str, *, primary_key: bool = True) -> Column[Any]:
    key = ForeignKey(f"{table}s.id", ondelete="CASCADE")
    return Column(f"{table}_id", _Id, key, primary_key=primary_key, nullable=False)


# A group has a row here too, named "groups/ID". So it has jobs, covariates, receipts, a revision
# and a lock just as a market has.
markets = Table(
    "markets",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("name", _Name, nullable=False, unique=True),
    Column("price_unit", Text, nullable=False),
    Column("quantity_unit", Text, nullable=False),
    Column("trading_weekdays", JSON, nullable=False),
    Column("price_floor", Double),
    Column("price_cap", Double),
    Column("period_minutes", Integer),
    Column("data_version", BigInteger, nullable=False),
    # Drawn anew whenever a forecast could change. A counter would come round again after a
    # market is deleted and made anew, or a backup is restored.
    Column("revision", BigInteger, nullable=False),
    Column("scored_revision", BigInteger, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("holidays", Text, nullable=False, server_default=""),
    Column("closed_on_holidays", Boolean, nullable=False, server_default=false()),
    Column("days_off", JSON, nullable=False, server_default="[]"),
    Column("closed_days", JSON, nullable=False, server_default="[]"),
    Column("refit_days", Integer),
    Column("time_zone", Text, nullable=False, server_default=""),
    Column("price_limits_from", Text),
    Column("delivery_period", Text, nullable=False, server_default=""),
    Column("impact_factor", Double),
    sqlite_autoincrement=True,
)

members = Table(
    "members",
    metadata,
    _owner("market"),
    Column("group_id", _Id, ForeignKey("markets.id", ondelete="CASCADE"), nullable=False),
    Column("label", _Name, nullable=False),
    Column("earlier_minutes", Integer),  # the length of a period that is now only history
    Index("members_by_group", "group_id"),
)

curves = Table(
    "curves",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("side", _Name, primary_key=True),
    Column("digest", LargeBinary, nullable=False),
    Column("steps", Integer, nullable=False),
    Column("lowest_price", Double),
    Column("highest_price", Double),
    Column("prices", LargeBinary, nullable=False),
    Column("quantities", LargeBinary, nullable=False),
    # Tells which curves have changed without touching their rows, each of which fills a page.
    Index("curve_digests", "market_id", "day", "side", "digest"),
)

known_values = Table(
    "known_values",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("kind", _Name, primary_key=True),
    Column("name", _Name, primary_key=True),
    Column("value", Double, nullable=False),
)

depth = Table(
    "depth",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("quantities", LargeBinary, nullable=False),
    Column("prices", LargeBinary, nullable=False),
)

# The days on which an area's curves are those of a part of its exchange, or stand in for its own.
splits = Table(
    "splits",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("split", Integer, nullable=False),
)

# What a user has declared real: a day's curves, its depth, or one of its known values.
confirmations = Table(
    "confirmations",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("kind", _Name, primary_key=True),
    Column("name", _Name, primary_key=True),
)

# The curves that were sent as another delivery period than their market's.
other_periods = Table(
    "other_periods",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("side", _Name, primary_key=True),
    Column("label", Text, nullable=False),
)

uploads = Table(
    "uploads",
    metadata,
    _owner("market"),
    Column("request_id", Text, primary_key=True),
    Column("digest", LargeBinary, nullable=False),
    Column("answer", JSON, nullable=False),
    Column("created_at", Double, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", _Id, primary_key=True),
    _owner("market", primary_key=False),
    Column("kind", Text, nullable=False),
    Column("request_id", Text),
    Column("settings", JSON, nullable=False),  # as asked
    Column("max_seconds", Double, nullable=False),
    Column("as_of", Date),
    Column("state", Text, nullable=False),
    Column("progress", Double, nullable=False),
    Column("simulations", BigInteger, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("lost_attempts", Integer, nullable=False),  # those whose worker died or stalled
    Column("worker", Text),
    Column("lease_until", Double),
    Column("error", Text, nullable=False),
    Column("data_version", BigInteger, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("ended_at", Double),
    Column("last_date", Date),  # of a fit that succeeded, as are its sides
    Column("sides", Text),
    Column("result", JSON(none_as_null=True)),
    UniqueConstraint("market_id", "kind", "request_id"),
    Index("jobs_by_state", "state", "kind", "id"),
    sqlite_autoincrement=True,
)

posteriors = Table(
    "posteriors",
    metadata,
    _owner("job"),
    Column("side", Text, primary_key=True),  # or "hyperparameters"
    Column("samples", LargeBinary, nullable=False),
)

fitted_curves = Table(
    "fitted_curves", metadata, _owner("job"), Column("keys", LargeBinary, nullable=False)
)

backtest_forecasts = Table(
    "backtest_forecasts",
    metadata,
    _owner("job"),
    Column("target", Date, primary_key=True),
    Column("horizon", Integer, primary_key=True),
    Column("origin", Date, nullable=False),
    Column("no_trade_probability", Double, nullable=False),
    Column("realised_price", Double),
    Column("percentiles", LargeBinary, nullable=False),
)

backtest_scenarios = Table(
    "backtest_scenarios",
    metadata,
    _owner("job"),
    Column("target", Date, primary_key=True),
    Column("horizon", Integer, primary_key=True),
    Column("first_draw", Integer, primary_key=True),
    Column("origin", Date, nullable=False),
    Column("periods", JSON, nullable=False),
    Column("prices", LargeBinary, nullable=False),
)

backtest_plans = Table(
    "backtest_plans",
    metadata,
    _owner("job"),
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

backtest_own_bids = Table(
    "backtest_own_bids",
    metadata,
    _owner("job"),
    Column("period", _Name, primary_key=True),
    Column("bids", LargeBinary, nullable=False),  # all days' ordinals, all prices, all quantities
)

day_scores = Table(
    "day_scores",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("digest", LargeBinary, nullable=False),  # of the curves that were scored
    Column("error", Double, nullable=False),
    Column("naive_error", Double, nullable=False),
    Column("cover", Double, nullable=False),
    Column("mean_error", Double, nullable=False),
    Column("naive_mean_error", Double, nullable=False),
    Column("mean_cover", Double, nullable=False),
)

scores = Table(
    "scores",
    metadata,
    _owner("market"),
    Column("day", Date, primary_key=True),
    Column("realised", Double, nullable=False),
    Column("previous", Double, nullable=False),
    Column("median", Double, nullable=False),
    Column("lower", Double, nullable=False),
    Column("upper", Double, nullable=False),
)

# Histograms of how long jobs wait and run. They outlive pruned jobs, and all replicas share them.
job_times = Table(
    "tallies",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("event", Text, primary_key=True),
    Column("up_to_seconds", Double, primary_key=True),
    Column("jobs", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("simulations", BigInteger, nullable=False),
)

# One row, rewritten to learn whether the database still takes writes.
probes = Table(
    "probes",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("ballast", LargeBinary, nullable=False),
)
