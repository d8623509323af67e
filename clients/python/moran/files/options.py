"""Every setting of the readers. Each defaults to "detect, or refuse if ambiguous"."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Literal, get_args

from moran._types import Side
from moran.display.notation import listed
from moran.files.errors import FileError, quoted

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Quantities = Literal["bids", "cumulative", "sloped"]
Status = Literal["offered", "matched"]

_CHOICES = {
    "side": get_args(Side),
    "decimal": get_args(DecimalMark),
    "date_order": get_args(DateOrder),
    "quantities": get_args(Quantities),
    "status": get_args(Status),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a source. The command line has the same names: `date_order` is `--date-order`.

    Attributes:
        period: The delivery period to read: its number, its label ("3b") or its start ("18:00").
        period_minutes: The length of a delivery period.
        timezone: The market's IANA time zone, which places periods on days of 23 or 25 hours.
        encoding: The text encoding, such as "cp1252" or "cp932".
        separator: The character between cells, or "tab".
        decimal: The decimal mark.
        date_order: The order of day, month and year in dates like 03/04/2024.
        sheet: The worksheet of a workbook.
        header: Comma-separated column names for a file that has none.
        date_column: The column of delivery dates. Like the other columns, given by its name.
        side_column: The column that says buy or sell.
        price_column: The column of prices.
        quantity_column: The column of quantities.
        demand_column: The demand quantities, where each side has a column of its own.
        supply_column: The supply quantities, likewise.
        period_column: The column of delivery periods.
        status_column: The column that tells offered rows from matched ones.
        area_column: The column of bidding areas.
        ignore_columns: Comma-separated names of columns to leave unread.
        quantities: Single bids, cumulative points of a step curve, or vertices of a sloped one.
        side: The side of a file without a side column; otherwise the only side to read.
        date: The date of a file without a date column; otherwise the only day to read.
        demand_word: What the side column calls demand.
        supply_word: What the side column calls supply.
        status: Which rows to read where a file has both; offered ones by default.
        area: The bidding area to read, such as "Tokyo" or "ES"; the whole system by default.
        where: Read only the rows with these values: "auction=day-ahead", several such texts, or
            {"auction": "day-ahead"}. Of several values for one column, a row needs any.
    """

    period: int | str | None = None
    period_minutes: int | None = None
    timezone: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
    header: str | None = None
    date_column: str | None = None
    side_column: str | None = None
    price_column: str | None = None
    quantity_column: str | None = None
    demand_column: str | None = None
    supply_column: str | None = None
    period_column: str | None = None
    status_column: str | None = None
    area_column: str | None = None
    ignore_columns: str | None = None
    quantities: Quantities | None = None
    side: Side | None = None
    date: datetime.date | None = None
    demand_word: str | None = None
    supply_word: str | None = None
    status: Status | None = None
    area: str | int | None = None
    where: str | Sequence[str] | Mapping[str, object] | None = None

    def __post_init__(self) -> None:
        for field in fields(self):  # An area, a side or a frame's column may be called 0.
            value = getattr(self, field.name)
            if isinstance(value, Real) and field.name not in ("period", "period_minutes"):
                object.__setattr__(self, field.name, str(value))
        object.__setattr__(self, "where", tuple(_condition_texts(self.where or ())) or None)
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                flag = "--" + name.replace("_", "-")
                raise FileError(f"{flag} takes one of {listed(choices)}, not {quoted(value)}")
        if self.period_minutes is not None and not 1 <= self.period_minutes <= 24 * 60:
            raise FileError(f"--period-minutes takes 1 to 1440, not {self.period_minutes}")
        if self.date is not None:
            try:  # Callers also pass ISO text, datetimes and NumPy dates.
                date = datetime.datetime.fromisoformat(str(self.date)).date()
            except ValueError:
                raise FileError(f"--date takes YYYY-MM-DD, not {quoted(self.date)}") from None
            object.__setattr__(self, "date", date)

    def conditions(self) -> list[tuple[str, str]]:
        """`where` as pairs of a column and a value."""
        parts = (condition.partition("=") for condition in self.where or ())
        return [(column.strip(), value.strip()) for column, _, value in parts]


def _condition_texts(where: str | Sequence[str] | Mapping[str, object]) -> Iterator[str]:
    if isinstance(where, Mapping):
        for column, wanted in where.items():
            values = wanted if isinstance(wanted, list | tuple | set | frozenset) else [wanted]
            yield from (f"{column}={value}" for value in values)
        return
    for condition in [where] if isinstance(where, str) else where:
        if not isinstance(condition, str) or condition.find("=") < 1:
            raise FileError(f"--where takes COLUMN=VALUE, not {quoted(condition)}")
        yield condition


DETECT = ReadOptions()
