"""Dates in their usual spellings, whatever the machine's locale.

A column has one order of day, month and year. Each cell is read in every order that its spelling
allows, and the order that reads them all is taken; if several do, and disagree, the user chooses.
"""

import datetime
import re
from dataclasses import dataclass, replace
from typing import get_args

from moran.files.cells.table import Cell, CellTable, Column, code_text, text
from moran.files.cells.vocabulary import word_key, word_keys
from moran.files.errors import CellError
from moran.files.options import DateOrder

DAY_MINUTES = 24 * 60

_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_LONGEST = 100
_YEARS = range(1900, 2200)
_FIRST_SHORT_YEAR = 70  # 69 is 2069 and 70 is 1970.
_SERIAL_EPOCH = datetime.datetime(1899, 12, 30)
_SERIALS = range(25_569, 73_051)  # 1970 to 2099

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar jänner janv janvier ene enero gen gennaio janeiro januari",
            "feb february februar fév févr février febrero febbraio fevereiro februari",
            "mar march mär märz mrz mars marzo março maart mrt",
            "apr april avr avril abr abril aprile",
            "may mai mayo mag maggio maio mei",
            "jun june juni juin junio giu giugno junho",
            "jul july juli juil juillet julio lug luglio julho",
            "aug august août ago agosto augustus",
            "sep sept september septembre septiembre set settembre setembro",
            "oct october okt oktober octobre octubre ott ottobre out outubro",
            "nov november novembre noviembre novembro",
            "dec december dez dezember décembre dic diciembre dicembre dezembro",
        ),
        start=1,
    )
    for name in word_keys(names)
}
_IGNORED_WORDS = word_keys(
    "mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday "
    "saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "st nd rd th of de 年 月 日 火 水 木 金 土 년 월 일"
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_PUNCTUATION = re.compile(r"[\w\s,./()'-]+")
_TIME = re.compile(
    r"(?:^|[t ,]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_RANGE_END = r"(.+?:\d\d(?: ?[ap]m|z)?)(?: \([a-z/]+\))?"  # ENTSO-E may add "(CET)".
_RANGE = re.compile(rf"{_RANGE_END}(?: [-\u2013] |/){_RANGE_END}")
_SERIAL = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")
_PADDED = re.compile(r"\d\d[/-]\d\d[/-]\d{4}")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}\b")


@dataclass(frozen=True)
class _Spelling:
    dates: dict[DateOrder, datetime.date]  # Under each order that gives a real date.
    time: datetime.time
    minutes: int | None = None  # The length of a time range, by the wall clock.


def split_time(spelled: str) -> tuple[str, datetime.time | None]:
    """Part lowercase text from the time of day at its end, if it has one."""
    match = _TIME.search(spelled)
    if match is None:
        return spelled, None
    hour, zone = int(match["hour"]), match["zone"] or ""
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    iso = f"{hour:02}:{match['minute']}:{match['second'] or '00'}"
    try:
        time = datetime.time.fromisoformat(iso + ("Z" if zone.isalpha() else zone))
    except ValueError:
        raise CellError("has no real time of day; hours run from 00:00 to 23:59") from None
    return spelled[: match.start()], time


def _date(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= _FIRST_SHORT_YEAR else 2000
    try:
        return datetime.date(number, int(month), int(day))
    except ValueError:
        return None


def _dates(spelled: str) -> dict[DateOrder, datetime.date | None]:
    if not _PUNCTUATION.fullmatch(spelled):
        return {}
    tokens = [
        t for t in _TOKEN.findall(spelled) if t.isdigit() or word_key(t) not in _IGNORED_WORDS
    ]
    digits = [token for token in tokens if token.isascii() and token.isdigit()]
    months = [_MONTHS.get(word_key(token)) for token in tokens if token not in digits]
    if len(digits) == 2 and len(months) == 1 and months[0]:
        first, last, month = *digits, str(months[0])
        if len(first) == 4:
            return dict.fromkeys(_ORDERS, _date(first, month, last))
        return dict.fromkeys(_ORDERS, _date(last, month, first))
    if months:
        return {}
    if len(digits) == 1 and len(packed := digits[0]) == 8:
        date = _date(packed[:4], packed[4:6], packed[6:])
        if date and (date.year in _YEARS or int(packed[4:]) not in _YEARS):
            return dict.fromkeys(_ORDERS, date)
        digits = [packed[:2], packed[2:4], packed[4:]]
    if len(digits) != 3:
        return {}
    a, b, c = digits
    if len(a) == 4:
        return dict.fromkeys(_ORDERS, _date(a, b, c))
    return {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}


def _spelling(cell: Cell) -> _Spelling:
    spelled = code_text(cell)
    if _SERIAL.fullmatch(spelled) and int(spelled[:5]) in _SERIALS:
        minutes = round(float(spelled.replace(",", ".")) * DAY_MINUTES)
        moment = _SERIAL_EPOCH + datetime.timedelta(minutes=minutes)
        return _Spelling(dict.fromkeys(_ORDERS, moment.date()), moment.time())
    if len(spelled) <= _LONGEST:
        if match := _RANGE.fullmatch(spelled):
            return _range(_spelling(match[1]), match[2])
        day, time = split_time(spelled)
        real = {order: date for order, date in _dates(day).items() if date}
        if dates := {order: date for order, date in real.items() if date.year in _YEARS}:
            return _Spelling(dates, time or datetime.time())
        if real:
            raise CellError(f"has a year out of the range {_YEARS[0]} to {_YEARS[-1]}")
    raise CellError("is not a date; write it like 2024-01-31")


def _range(start: _Spelling, spelled_end: str) -> _Spelling:
    """The start with its length. The end may be a time alone."""
    day, time = split_time(spelled_end.replace("24:00", "00:00"))
    if time is None:
        raise CellError("is not a time range like 2024-01-31 18:00 - 2024-01-31 19:00")
    minutes = 60 * (time.hour - start.time.hour) + time.minute - start.time.minute
    if not day or "24:00" in spelled_end:
        return replace(start, minutes=minutes % DAY_MINUTES or DAY_MINUTES)
    for order, end in _spelling(day).dates.items():
        if order in start.dates:
            length = minutes + (end - start.dates[order]).days * DAY_MINUTES
            if -60 < length <= DAY_MINUTES:  # Below zero where the clock is put back.
                return replace(start, minutes=length)
    raise CellError("is not a time range of a day or less")


def range_minutes(cell: Cell) -> int | None:
    """The length of a time range by the wall clock; none for a date or a timestamp."""
    return _spelling(cell).minutes if _RANGE.fullmatch(code_text(cell)[:_LONGEST]) else None


def is_date(cell: Cell) -> bool:
    try:
        _spelling(cell)
    except CellError:
        return False
    return True


def read_dates(
    table: CellTable, column: Column, given: DateOrder | None, usual: DateOrder | None = None
) -> tuple[list[datetime.datetime], list[str]]:
    """Each distinct cell as a moment, midnight if it has no time, and notes on how it was read.

    `usual` is the order in which an exchange publishes; it holds for dates still spelled its way.
    """
    spellings = table.parse(column, _spelling)
    cells = [text(cell) for cell in column.cells]
    orders = _possible_orders(table, column, spellings, given)
    notes = []
    if any(_SERIAL.fullmatch(cell) for cell in cells):
        notes.append("read dates as a spreadsheet's day numbers, in which 45292 is 2024-01-01")
    unsure = [code for code, s in enumerate(spellings) if len({s.dates[o] for o in orders}) > 1]
    if unsure and usual and usual in orders and all(_PADDED.match(cells[i]) for i in unsure):
        orders = [usual]
    elif unsure and "dmy" in orders and all(_DOTTED.match(cells[i]) for i in unsure):
        orders = ["dmy"]  # No country writes the month first with dots.
        notes.append(f"read {cells[unsure[0]]} day first; --date-order mdy reads the month first")
    elif unsure:
        dates = spellings[unsure[0]].dates
        choices = ", ".join(f"{dates[order]} with --date-order {order}" for order in orders)
        raise table.error(column.first_row(unsure[0]), column, f"is ambiguous: {choices}")
    return [datetime.datetime.combine(s.dates[orders[0]], s.time) for s in spellings], notes


def _possible_orders(
    table: CellTable, column: Column, spellings: list[_Spelling], given: DateOrder | None
) -> list[DateOrder]:
    orders = [given] if given else list(_ORDERS)
    narrowed_by = 0
    for code, spelling in enumerate(spellings):
        left = [order for order in orders if order in spelling.dates]
        if not left:
            earlier = column.first_row(narrowed_by)
            cause = (
                f"is not a date with --date-order {given}"
                if given
                else f"orders day and month unlike {text(column.at(earlier))!r} on "
                f"{table.place(earlier)}; write all dates one way"
            )
            raise table.error(column.first_row(code), column, cause)
        if left != orders:
            orders, narrowed_by = left, code
    return orders
