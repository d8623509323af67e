import pickle
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran_engine.auction import Calendar
from moran_engine.errors import InvalidInputError
from support.auctions import day

DAYS = st.frozensets(st.integers(0, 60).map(day), max_size=20)


@given(st.sets(st.integers(1, 7), min_size=1), DAYS)
def test_steps_count_the_days_that_are_neither_a_closed_weekday_nor_a_closed_date(weekdays, closed):
    calendar = Calendar(tuple(weekdays), closed_days=closed)
    trading = [d for d in map(day, range(100)) if d.isoweekday() in weekdays and d not in closed]
    steps = calendar.numbers(trading)
    assert (steps - steps[0]).tolist() == list(range(len(trading)))
    assert [calendar.shift(trading[0], count) for count in range(len(trading))] == trading
    assert calendar.between(day(3), day(50)) == sum(day(3) < d < day(50) for d in trading)
    types = calendar.timeline(steps).day_types
    assert [calendar.weekdays[kind] for kind in types] == [d.isoweekday() for d in trading]


def test_a_year_back_is_52_weeks_whatever_was_closed_since():
    calendar, today = Calendar(closed_days={day(100), day(200)}), day(400)
    (then,) = calendar.timeline(calendar.numbers([today])).year_before
    assert then == calendar.number(today - timedelta(weeks=52))


@pytest.mark.parametrize(
    ("weekdays", "types", "holidays"),
    [
        ((1, 2, 3, 4, 5, 6, 7), [6, 1, 6], [True, False, False]),  # a Sunday stays a plain one
        ((1, 2, 3, 4, 5), [0, 1], [True, False]),  # no weekend to be like
    ],
)
def test_a_day_off_has_the_type_of_the_weeks_last_day(weekdays, types, holidays):
    calendar = Calendar(weekdays, days_off={day(0), day(6)})
    found = calendar.timeline(calendar.numbers([day(0), day(1), day(6)][: len(types)]))
    assert (found.day_types.tolist(), found.holidays.tolist()) == (types, holidays)


def test_a_closed_day_is_named_as_a_holiday():
    with pytest.raises(InvalidInputError, match="2024-01-03 is a holiday"):
        Calendar(closed_days={day(2)}).steps(day(0), day(2))
    with pytest.raises(InvalidInputError, match="outside the calendar"):
        Calendar().shift(date.max, 1)


def test_a_calendar_that_has_been_used_can_be_sent_to_another_process():
    calendar = Calendar((1, 2), days_off={day(0)}, closed_days={day(1)})
    calendar.timeline(np.arange(5))
    assert pickle.loads(pickle.dumps(calendar)) == calendar
