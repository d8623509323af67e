import pickle
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from moran_engine.auction import GroupHistory, History, Side, day_periods
from moran_engine.auction.periods import hours_on, periods_on
from support.auctions import day
from support.days import group_of


def numbered(count, first=1):
    return [str(number) for number in range(first, first + count)]


@pytest.mark.parametrize(
    ("labels", "minutes", "expected"),
    [
        (["10", "9", "1"], 30, [("1", 0), ("9", 240), ("10", 270)]),
        (["1", "0"], 60, [("0", 0), ("1", 60)]),
        (["1800", "0030"], None, [("0030", 30), ("1800", 1080)]),
        (["peak", "2", "off-peak"], None, [("2", None), ("off-peak", None), ("peak", None)]),
        (["24", "25"], 60, [("24", 1380), ("25", None)]),
        (
            ["6", "5b", "7", "6b", "5"],
            30,
            [("5", 120), ("6", 150), ("5b", 120), ("6b", 150), ("7", 180)],
        ),
    ],
)
def test_labels_give_the_days_order_and_the_starts(labels, minutes, expected):
    assert [(one.label, one.start) for one in day_periods(labels, minutes)] == expected


def test_a_whole_days_labels_show_their_length():
    assert day_periods([*numbered(96), "9b"])[-1].start == 23 * 60 + 45


@pytest.mark.parametrize(
    "zone", ["Europe/Madrid", "Europe/London", "America/Santiago", "Asia/Tokyo"]
)
@pytest.mark.parametrize("minutes", [60, 15])
def test_a_days_periods_are_those_that_a_clock_shows_in_turn(zone, minutes):
    zone, usual, shown = ZoneInfo(zone), day_periods(numbered(1440 // minutes)), {}
    for step in range(368 * 1440 // minutes):
        now = (datetime(2024, 12, 30, tzinfo=UTC) + timedelta(minutes=step * minutes)).astimezone(
            zone
        )
        number = (60 * now.hour + now.minute) // minutes + 1
        shown.setdefault(now.date(), []).append(f"{number}{'b' * now.fold}")
    for today in (date(2025, 1, 1) + timedelta(count) for count in range(365)):
        assert [one.label for one in periods_on(today, usual, zone)] == shown[today]


def test_a_block_of_hours_is_neither_dropped_nor_repeated():
    blocks = day_periods(["0200", "0600"], 240)
    for today in (date(2025, 3, 30), date(2025, 10, 26)):
        assert periods_on(today, blocks, ZoneInfo("Europe/Madrid")) == blocks


@pytest.mark.parametrize(
    ("own_scale", "energy", "factor"),
    [(None, True, 0.5), (None, False, 1), (0.5, False, 0.5), (1, True, 1)],
)
def test_halves_start_from_their_hour_in_the_quantities_that_they_show(own_scale, energy, factor):
    hours = group_of(np.tile([10.0, 30.0], (5, 1)), minutes=60)
    own = np.full((2, 4), 20.0 if own_scale else np.nan)
    halves = group_of(own, minutes=30, first=4, scale=own_scale or 1)
    joined = halves.continuing(hours, energy=energy)
    first_days = [history.days[0] for history in joined.histories.values()]
    assert [auction.clearing.price for auction in first_days] == [10, 10, 30, 30]
    assert first_days[0].clearing.volume == 3000 * factor
    assert joined.dates == [day(t) for t in range(6 if own_scale else 5)]


def test_only_the_first_short_day_decides_that():
    hours = group_of(np.full((5, 2), 10.0), minutes=60)
    first, later = (
        group_of(np.full((days, 4), 20.0), minutes=30, first=start, scale=scale).histories
        for days, start, scale in ((1, 5, 1), (6, 6, 0.5))
    )
    halves = GroupHistory.of((p, History(first[p].days + later[p].days)) for p in first)
    for history in halves.continuing(hours, energy=True).histories.values():
        assert history.days[0].clearing.volume == 3000


def test_a_groups_curves_are_held_once_also_after_pickling():
    (history,) = group_of(np.array([[10.0], [20.0], [30.0]])).histories.values()
    for one in (history, pickle.loads(pickle.dumps(history))):
        assert [auction.clearing.price for auction in one.days] == [10, 20, 30]
        assert np.shares_memory(one.days[2].supply.prices, one.stacked(Side.SUPPLY).prices)


@pytest.mark.parametrize(
    ("when", "minutes", "expected"),
    [
        (date(2025, 3, 30), 240, [3, 4, 4, 4, 4, 4]),
        (date(2025, 10, 26), 240, [5, 4, 4, 4, 4, 4]),
        (date(2025, 3, 30), 60, [1] * 23),
        (date(2025, 10, 26), 15, [0.25] * 100),
    ],
)
def test_the_periods_lengths_add_up_to_the_day_when_the_clocks_change(when, minutes, expected):
    zone, usual = ZoneInfo("Europe/Berlin"), day_periods(numbered(1440 // minutes), minutes)
    assert [hours_on(when, one, zone) for one in periods_on(when, usual, zone)] == expected
