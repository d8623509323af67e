from datetime import date
from itertools import compress
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from moran_engine.auction import day_periods
from moran_engine.auction.periods import periods_on
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.blocks import block_periods, block_price, daily_spread

HOURS = day_periods([*map(str, range(1, 25)), "3b"])
USUAL, SHORT, LONG = date(2025, 1, 1), date(2025, 3, 30), date(2025, 10, 26)


@pytest.mark.parametrize(
    ("text", "day", "expected"),
    [
        ("9-11", USUAL, "9 10 11"),
        ("1, 23-24", USUAL, "1 23 24"),
        ("23-2", USUAL, "1 2 23 24"),
        ("08:00-10:00", USUAL, "9 10"),
        ("22:00-1:00", USUAL, "1 23 24"),
        ("22:00-24:00", USUAL, "23 24"),
        ("3-5", SHORT, "4 5"),
        ("3", SHORT, ""),
        ("2-3", LONG, "2 3 3b"),
    ],
)
def test_a_block_holds_the_days_periods_that_it_names(text, day, expected):
    periods = periods_on(day, HOURS, ZoneInfo("Europe/Rome"))
    held = compress(periods, block_periods(text, HOURS, periods))
    assert " ".join(period.label for period in held) == expected


@pytest.mark.parametrize("text", ["", "25", "9-40", "9-", "peak", "08:30-10:00", "08:00-10:15"])
def test_a_block_that_is_not_made_of_periods_is_refused(text):
    with pytest.raises(InvalidInputError, match="period"):
        block_periods(text, HOURS, HOURS)


def test_periods_without_a_trade_count_in_no_mean_and_no_spread():
    prices = np.array(
        [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 18], [np.nan, -4, 2, *[5] * 8, 6], [np.nan] * 12]
    )
    np.testing.assert_allclose(block_price(prices), [7, 4, np.nan])
    np.testing.assert_allclose(daily_spread(prices), [13, 6.5, np.nan])
