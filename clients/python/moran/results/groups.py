"""What the server holds about a group, and what an upload to it changed."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from moran._notices.notice import Notice, of_period
from moran._rpc import wire
from moran.display import html_tables
from moran.display.tables import Record, Tabular
from moran.files import Bids, Report
from moran.files.report import less_closed
from moran.results.curves import CURVE_COLUMNS, History, curve_columns
from moran.results.markets import Series, Upload, read_series, read_shared_fields, read_upload
from moran.results.suspects import Suspect, read_suspects
from moran.v1 import group_pb2, market_pb2


@dataclass(frozen=True)
class PeriodInfo:
    """One delivery period of a group.

    Attributes:
        market: The id of the market that holds its curves.
        start: On the wall clock, if known; so is its length, `minutes`.
    """

    label: str
    market: str
    start: datetime.time | None
    minutes: int | None
    demand: Series | None
    supply: Series | None


@dataclass(frozen=True, kw_only=True)
class GroupInfo(Record):
    """A group's rules and contents. Those that a market has too are as in `MarketInfo`.

    Attributes:
        periods: In the day's order.
        earlier_periods: Longer periods that it had before, which still serve as history.
        last_date: The latest day on which half of the periods or more have both curves.
            Forecasts start from it.
    """

    id: str
    price_unit: str
    quantity_unit: str
    trading_weekdays: tuple[int, ...]
    price_floor: float | None
    price_cap: float | None
    period_minutes: int | None
    holidays: str
    closed_on_holidays: bool
    days_off: tuple[datetime.date, ...]
    closed_days: tuple[datetime.date, ...]
    refit_days: int | None
    time_zone: str
    periods: tuple[PeriodInfo, ...] = field(repr=False)
    earlier_periods: tuple[PeriodInfo, ...] = field(repr=False)
    last_date: datetime.date | None
    covariates: tuple[str, ...]
    data_version: int
    serving_fit: str | None
    create_time: datetime.datetime
    price_limits_from: datetime.date | None
    published_days: int
    message: group_pb2.Group = field(repr=False, compare=False)
    impact_factor: float | None = None
    depth_days: int = 0
    split_days: int = 0


@dataclass(frozen=True)
class GroupUpload(Record):
    """What a push to a group did. Each side of each period of each day counts as one curve.

    Attributes:
        group: The group afterwards.
        report: What was read, for all periods together. Its gaps are whole days.
        periods: The same as all this for each period, by label.
        notices: As in `Upload`. A period has those that concern it, or the whole group.
    """

    group: GroupInfo
    added: int
    replaced: int
    unchanged: int
    replaced_dates: tuple[datetime.date, ...]
    report: Report
    periods: Mapping[str, Upload] = field(repr=False)
    suspects: tuple[Suspect, ...] = ()
    notices: tuple[Notice, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False)
class GroupHistory(Tabular, Mapping[str, History]):
    """Each period's stored curves, by label in the day's order."""

    periods: Mapping[str, History] = field(repr=False)

    def __getitem__(self, label: str) -> History:
        return self.periods[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self.periods)

    def __len__(self) -> int:
        return len(self.periods)

    def to_dict(self) -> dict[str, list[Any]]:
        columns: dict[str, list[Any]] = {name: [] for name in (*CURVE_COLUMNS, "period")}
        for label, history in self.periods.items():
            own = history.to_dict()
            for name, column in (own | {"period": [label] * len(own["date"])}).items():
                columns[name] += column
        return columns

    def _repr_html_(self) -> str:
        """From the first curves alone, since a year has millions of steps."""
        curves = [(label, curve) for label, history in self.periods.items() for curve in history]
        first = curves[: html_tables.MOST_ROWS]
        labels = [label for label, curve in first for _ in curve.prices]
        columns = curve_columns([curve for _, curve in first]) | {"period": labels}
        return html_tables.of_columns(columns, rows=sum(len(curve.prices) for _, curve in curves))


def start_of_last(
    days: int, group: GroupInfo, last: wire.Day | None = None
) -> datetime.date | None:
    """The first of so many days that end on `last`, or sooner with the group's curves."""
    ends = [side.last_date for one in group.periods for side in (one.demand, one.supply) if side]
    if not ends:
        return None
    end = min(max(ends), wire.checked_day(last) if last else datetime.date.max)
    return datetime.date.fromordinal(max(end.toordinal() - days + 1, 1))


def read_group(message: group_pb2.Group) -> GroupInfo:
    return GroupInfo(
        **read_shared_fields(message),
        time_zone=message.time_zone,
        periods=tuple(map(_read_period, message.periods)),
        earlier_periods=tuple(map(_read_period, message.earlier_periods)),
        last_date=wire.day(message.last_date) if message.last_date else None,
        message=message,
    )


def _read_period(message: group_pb2.GroupPeriod) -> PeriodInfo:
    return PeriodInfo(
        message.label,
        wire.owner_id(message.market),
        wire.clock_time(message.start),
        wire.optional(message, "minutes"),
        read_series(message, "demand"),
        read_series(message, "supply"),
    )


def read_group_upload(
    answers: Sequence[group_pb2.UploadGroupCurvesResponse],
    periods: Mapping[str, Bids],
    reports: Mapping[str, Report],
    report: Report,
    notices: Sequence[Notice],
) -> GroupUpload:
    """The sum of the uploads, in the order of their days, that one push took."""
    closed = {day for answer in answers for day in answer.closed_dates}
    sums = {
        label: market_pb2.UploadCurvesResponse(closed_dates=sorted(closed)) for label in periods
    }
    for answer in answers:
        for part in answer.periods:
            total = sums[part.market.period]
            total.market.CopyFrom(part.market)
            total.added_count += part.added_count
            total.replaced_count += part.replaced_count
            total.unchanged_count += part.unchanged_count
            total.replaced_dates.extend(part.replaced_dates)
            label = part.market.period
            total.suspects.extend(
                one for one in answer.suspects if label in (one.periods or [label])
            )
    each = {
        label: read_upload(
            sums[label], reports[label], periods[label].notes, of_period(label, notices)
        )
        for label in sums
    }
    return GroupUpload(
        group=read_group(answers[-1].group),
        added=sum(one.added for one in each.values()),
        replaced=sum(one.replaced for one in each.values()),
        unchanged=sum(one.unchanged for one in each.values()),
        replaced_dates=tuple(sorted({day for one in each.values() for day in one.replaced_dates})),
        report=less_closed(report, set(map(wire.day, closed))),
        periods=each,
        suspects=read_suspects(one for answer in answers for one in answer.suspects),
        notices=tuple(notices),
    )
