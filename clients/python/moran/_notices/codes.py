"""The notices that the client itself makes: every kind, with its message.

A code is its member's name in lowercase. A released code is never renamed, and never given another
meaning. The server's codes are in `moran.v1.notice_codes`.
"""

import datetime
import enum
from collections.abc import Iterable

from moran._notices.notice import Notice
from moran.display.notation import listed, printable


@enum.unique
class Code(enum.Enum):
    # A file's rows and columns
    EMPTY_ROWS = (
        "{source}: rows with an empty price and quantity were left out, the last being {row} on "
        "{place}"
    )
    LONE_AREA = "{source}, {place}: left out the only row of area {area}; is it mistyped?"
    AREA_IS_NUMBER = (
        "JEPX numbers its parts anew in each half-hour, so part {area} is no one area; name one, "
        "as in --area Tokyo, and give the spot_splitting_areas files too"
    )
    SPLIT_PERIODS_LEFT_OUT = (
        "the market split on {days}, so those periods have no joint curves and were left out; "
        "read them with {choice}"
    )
    WHERE_SKIPS_FILES = "no row is as --where asks in {sources}"
    WHERE_SKIPS_DAYS = "{source}: no row is as --where asks on {days}"
    ONLY_OTHER_ROWS = "only other periods, areas or kinds of rows on {dates}"
    ROWS_ADDED_UP = "{found}, and such rows were added up; {advice}"
    SERIES_MIXED = (
        "{found}, which were read as one series; choose with {choice}, or give --ignore-columns "
        "{name} if they are one"
    )
    BIDS_DOUBLED = "every bid appears twice, and counts twice: {curves}"
    RUNNING_TOTALS = (
        "{source}: {name} only grows along every curve, as running totals do; give --quantities "
        "cumulative if so, or --quantities bids if these are single bids"
    )
    COLUMN_NOT_READ = "{source}: no numbers in {name}; not read"
    KNOWN_AFTER_AUCTION = (
        "{source}: {name} seems to be known only after the auction, which would flatter a "
        "backtest; leave it out with --ignore-columns"
    )
    PERIOD_LENGTHS_MIXED = (
        "{source}: periods of {lengths} minutes were read as one series; choose one length with "
        "--period-minutes"
    )
    READING_NOTE = "{source}: {note}"

    # The curves that were read
    CURVES_MISS_PRICE = (
        "{exchange}'s offered curves miss its published price, as {reason}; send its prices with: "
        "moran published push NAME FILE"
    )
    CURVES_STAND_IN = (
        "where {area} stood alone it has no curves, so {what} stand in; its price there is the "
        "published one, which you send with: moran published push NAME FILE --area {area}"
    )
    SYSTEM_FOR_AREA = (
        "{name} holds an area's curves, but these are the system's {what}; if you meant the "
        "area's, push the same files again with --area"
    )
    MATCHED_ONLY = (
        "matched rows hold only accepted bids, so nothing lies beyond their crossing, and they "
        "cannot give the price impact of an order; for that, read the offered rows"
    )
    DAYS_EMPTY = "empty or all zero, and left out: {curves}"
    SIDE_MISSING = "no {side} on {dates}"
    PERIODS_MISSING = "some periods have no curves on {days}"
    LONG_GAP = "nothing from {first} to {last}: is a year mistyped?"
    LAST_DAY_EMPTY = "the last day is empty or all zero, and was left out: {curves}"
    LAST_DAY_SMALL = (
        "the last day's {side} ({dates}) is far smaller than usual: {total:,.6g} against "
        "{usual:,.6g}"
    )
    LAST_DAY_LARGE = (
        "the last day's {side} ({dates}) is far larger than usual: {total:,.6g} against "
        "{usual:,.6g}"
    )
    LAST_DAY_FEW_STEPS = (
        "the last day's {side} ({dates}) has few steps: {steps} against a usual {usual:g}"
    )
    LAST_DAY_COPIED = "the last day's {side} ({dates}) is an exact copy of {original}"

    # Commands
    ONE_SIDE_ONLY = "there is only {side}, so nothing trades"
    MARKET_HIDES_GROUP = (
        "a market now has the name of the group {name}, which commands find as groups/{name}. If "
        "you meant the group, run `moran markets delete {name}`, and push with --each-period"
    )
    GROUP_EMPTY = (
        "no market outside a group is named like {name}-1, so the group is empty; fill it with "
        "`moran push {name} FILE --each-period`"
    )
    PUSHED_APART = "the token does not cover the whole group, so each period was pushed on its own"

    @property
    def code(self) -> str:
        return self.name.lower()

    def notice(
        self,
        *,
        periods: Iterable[str] = (),
        dates: Iterable[datetime.date] = (),
        column: str = "",
        **figures: object,
    ) -> Notice:
        """A notice of this kind. The `figures` fill the gaps in its message."""
        days = tuple(sorted(set(dates)))
        message = printable(self.value.format(dates=listed(days), **figures))
        return Notice(self.code, message, tuple(periods), days, column)
