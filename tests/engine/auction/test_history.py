from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran_engine.auction import Calendar, Day, History, Side
from moran_engine.errors import InvalidInputError
from support.auctions import curve, day


@given(st.sets(st.integers(1, 7), min_size=1), st.integers(0, 400), st.integers(0, 60))
def test_the_calendar_agrees_with_numpy(weekdays, start, steps):
    calendar, mask = Calendar(tuple(weekdays)), [weekday in weekdays for weekday in range(1, 8)]
    origin = np.busday_offset(day(start), 0, "forward", mask).item()
    target = calendar.shift(origin, steps)
    assert target == np.busday_offset(origin, steps, weekmask=mask).item()
    assert calendar.steps(origin, target) == steps


def test_days_without_an_auction_are_refused():
    with pytest.raises(InvalidInputError, match="2024-01-06 is a Saturday"):
        Calendar((1, 2, 3, 4, 5)).number(day(5))
    with pytest.raises(InvalidInputError, match="outside the calendar"):
        Calendar().shift(date.max, 1)


def test_a_history_is_cut_by_date_and_by_side():
    demand, supply = curve(Side.DEMAND, [(1, 1)]), curve(Side.SUPPLY, [(1, 1)])
    history = History((Day(day(0), demand), Day(day(2), demand, supply), Day(day(3), demand)))
    assert history.until(day(1)).sides == (Side.DEMAND,)
    assert [one.date for one in history.until(day(2)).days] == [day(0), day(2)]
    assert [one.date for one in history.complete(tuple(Side)).days] == [day(2)]
    with pytest.raises(InvalidInputError, match="days must rise"):
        History(history.days[::-1])


@pytest.mark.parametrize(
    ("rules", "prices", "expected"),
    [
        ({}, [3, -2, 9], (-2, 9)),
        ({"floor": -5, "cap": 50}, [3], (-5, 50)),
        ({}, [4], (4, 8)),
        ({}, [1e15], (0, 1e15)),
        ({"cap": 4}, [4], (0, 4)),
        ({"floor": 2}, [], (2, 4)),
    ],
)
def test_the_price_range_is_never_empty(rules, prices, expected):
    assert History((), **rules).price_range(np.array(prices, float)) == expected


@given(st.dictionaries(st.integers(0, 6), st.none() | st.integers(0, 3), max_size=5))
def test_stacked_curves_follow_the_days_that_are_replaced_or_left_out(changes):
    def auction(n, steps):
        bids = [(10 * n + step, n + 1) for step in range(steps)]
        return Day(day(n), *(curve(side, bids) for side in Side))

    history = History(tuple(auction(n, 2) for n in range(6))).compact()
    changed = history.with_days(
        {day(n): None if steps is None else auction(n, steps) for n, steps in changes.items()}
    )
    kept = [n for n in range(6) if changes.get(n, 2) is not None]
    assert [one.date for one in changed.days] == list(map(day, kept))
    for side in Side:
        assert np.diff(changed.stacked(side).starts).tolist() == [changes.get(n, 2) for n in kept]
        np.testing.assert_equal(changed.stacked(side), History(changed.days).stacked(side))
