from dataclasses import replace

import numpy as np
import pytest

from moran_engine.auction import Bid, Day, Entry, GroupHistory, History, Side, day_periods
from moran_engine.auction.periods import differ
from moran_engine.cleaning import group_suspects, suspects
from moran_engine.cleaning.measures import usual_ranges
from moran_engine.cleaning.screening import clean, looking_right
from moran_engine.forecast import intersect, predict
from support.auctions import curve, day, quick_fit
from support.slips import (
    cumulative,
    cut,
    market,
    one_step,
    same_curves,
    scaled,
    swapped,
    with_slip,
)

DEMAND, SUPPLY = BOTH = tuple(Side)
HISTORY = market()

UNDONE = {
    "kW": (scaled(quantities=1000), "quantity_scale"),
    "GW": (scaled(quantities=0.001), "quantity_scale"),
    "tenths": (scaled(quantities=10), "quantity_scale"),
    "one side in kW": (scaled(quantities=1000, sides=[SUPPLY]), "quantity_scale"),
    "cents": (scaled(prices=100), "price_scale"),
    "cents a kWh": (scaled(prices=0.1), "price_scale"),
    "one side a kWh": (scaled(prices=0.001, sides=[DEMAND]), "price_scale"),
    "the largest bid": (one_step(DEMAND, -1, quantity=1000), "large_bid"),
    "a small offer": (one_step(SUPPLY, 7, quantity=1000), "large_bid"),
    "an offer's price": (one_step(SUPPLY, 15, price=1000), "large_bid"),
    "swapped": (swapped, "swapped_sides"),
}
LEFT_OUT = {
    "a quarter's energy": (scaled(quantities=0.25), "quantity_scale"),
    "a half-hour's energy": (scaled(quantities=0.5), "quantity_scale"),
    "another currency": (scaled(prices=4.3), "price_scale"),
    "no prices": (scaled(prices=0), "price_scale"),
    "cumulative": (cumulative, "quantity_scale"),
    "no dear offers": (cut(SUPPLY, slice(15)), "cut_short"),
    "no cheap offers": (cut(SUPPLY, slice(20, None)), "cut_short"),
    "no bid at the cap": (cut(DEMAND, slice(-1)), "cut_short"),
    "every third offer": (cut(SUPPLY, slice(None, None, 3)), "cut_short"),
    "a price that no thousandth explains": (one_step(SUPPLY, 15, price=1e6), "large_bid"),
    "no offers": (cut(SUPPLY, slice(0)), "cut_short"),
}


def found(history):
    return [(one.date, one.cause) for one in suspects(history)]


@pytest.fixture(scope="module")
def fit():
    return quick_fit(HISTORY.until(day(29)))


def interval(fit, history):
    price = intersect(predict(fit, history, day(100))).price
    return np.array([price.lower, price.median, price.upper])


@pytest.mark.parametrize("seed", range(5))
def test_no_clean_day_looks_wrong_when_it_comes(seed):
    history = market(60, seed)
    assert [found(history.until(day(last))) for last in range(60)] == [[]] * 60
    assert clean(history, BOTH).history is history


@pytest.mark.parametrize("place", [0, 60, 98, 99])
@pytest.mark.parametrize("name", UNDONE)
def test_a_plain_slip_is_named_and_undone(name, place):
    slip, cause = UNDONE[name]
    dirty = with_slip(HISTORY, place, slip)
    assert found(dirty) == [(day(place), cause)]
    assert same_curves(clean(dirty, BOTH).history, HISTORY)


@pytest.mark.parametrize("place", [60, 99])
@pytest.mark.parametrize("name", LEFT_OUT)
def test_another_slip_is_named_and_left_out(name, place):
    slip, cause = LEFT_OUT[name]
    dirty = with_slip(HISTORY, place, slip)
    assert found(dirty) == [(day(place), cause)]
    assert clean(dirty, BOTH).history.days == HISTORY.days[:place] + HISTORY.days[place + 1 :]


def test_a_slip_within_a_step_that_many_share_is_taken_back_to_the_usual():
    def slip(auction):
        return auction.with_curve(auction.demand.with_bids([Bid(DEMAND, 3000, 20_000)]))

    mended = clean(with_slip(HISTORY, 50, slip), BOTH).history.days[50]
    assert mended.demand.quantities[-1] == pytest.approx(1000, abs=100)


def test_a_modest_bid_is_trimmed_in_silence_once_it_has_passed():
    slip = one_step(SUPPLY, 7, quantity=5)
    assert len(clean(with_slip(HISTORY, 50, slip), BOTH).suspects) == 0
    totals = [
        clean(with_slip(HISTORY, places, slip), BOTH)
        .history.days[place]
        .supply.quantities.max(where=np.arange(31) > 0, initial=0)
        for places, place in ((50, 50), (99, 99))
    ]
    assert totals[0] < 60 < totals[1]


def test_a_modest_bid_stays_if_the_next_day_has_it_too():
    history = with_slip(HISTORY, [98, 99], one_step(SUPPLY, 7, quantity=5))
    assert clean(history, BOTH).history is history


@pytest.mark.parametrize(
    "shock",
    [
        one_step(DEMAND, -1, quantity=2),
        one_step(SUPPLY, 0, quantity=0.01),
        scaled(prices=10, sides=[SUPPLY]),
    ],
    ids=["cold snap", "outage", "dear fuel"],
)
def test_a_real_spike_is_no_slip(shock):
    history = with_slip(HISTORY, -1, shock)
    assert history.days[-1].clearing.price > 2 * HISTORY.days[-1].clearing.price
    assert found(history) == []
    assert clean(history, BOTH).history is history


def test_a_run_of_slips_is_undone_until_it_is_the_rule():
    kilowatts = scaled(quantities=1000)
    week = with_slip(HISTORY, range(93, 100), kilowatts)
    assert [date for date, _ in found(week)] == [day(number) for number in range(93, 100)]
    assert same_curves(clean(week, BOTH).history, HISTORY)
    month = with_slip(HISTORY, range(70, 100), kilowatts)
    assert found(month) == [(day(70), "quantity_scale")]
    assert clean(month, BOTH).history.days == month.days[70:]
    confirmed = replace(month, confirmed=frozenset([Entry(day(70))]))
    assert (found(confirmed), clean(confirmed, BOTH).history.days) == ([], month.days)


@pytest.mark.parametrize("source", [98, 92])
def test_a_copy_is_named_unless_the_market_has_a_habit_of_it(source):
    def copied(history, place, source):
        return with_slip(history, place, lambda one: replace(history.days[source], date=one.date))

    (suspect,) = suspects(copied(HISTORY, 99, source))
    assert (suspect.date, suspect.cause) == (day(99), "repeated_day")
    assert str(day(source)) in str(suspect)
    weekends = HISTORY
    for sunday in range(6, 100, 7):
        weekends = copied(weekends, sunday, sunday - 1)
    assert [date for date, _ in found(weekends) if date > day(21)] == []


def test_curves_of_one_step_may_come_again_by_chance():
    days = (
        Day(day(number), curve(DEMAND, [(3000, load)]), HISTORY.days[0].supply)
        for number, load in enumerate([*range(1000, 1030), 1029])
    )
    assert found(History(tuple(days))) == []


@pytest.mark.parametrize(("moved", "to"), [(99, 465), (99, 130), (0, -365)])
def test_a_far_date_is_named_and_kept(moved, to):
    history = with_slip(HISTORY, moved, lambda one: replace(one, date=day(to)))
    assert found(history) == [(day(to), "far_date")]
    assert clean(history, BOTH).history is history
    assert looking_right(history) is history


def test_a_gap_is_no_slip_where_gaps_are_usual_or_the_days_go_on():
    def without(*gaps):
        days = [one for at, one in enumerate(HISTORY.days) if not any(at in gap for gap in gaps)]
        return replace(HISTORY, days=tuple(days))

    assert found(without(range(89, 99))) == [(day(99), "far_date")]
    assert found(without(range(70, 73), range(89, 99))) == []
    assert found(without(range(60, 90))) == []


def test_a_last_day_that_lacks_a_side_is_named(fit):
    history = with_slip(HISTORY, [50, 99], lambda one: replace(one, supply=None))
    assert found(history) == [(day(99), "cut_short")]
    forecast = predict(fit, history, day(100))
    assert forecast.origin == day(98)
    assert f"{day(99)} looks wrong: it has no supply curve" in forecast.warnings[0]


def test_curves_unlike_all_recent_ones_are_named_and_kept():
    history = with_slip(HISTORY, -1, scaled(quantities=1.6))
    assert found(history) == [(day(99), "other_period")]
    assert clean(history, BOTH).history is history


def test_a_day_sent_as_another_period_is_named_and_left_out():
    history = replace(HISTORY, other_periods={day(60): ("4", "19")})
    assert found(history) == [(day(60), "other_period")]
    assert clean(history, BOTH).history.days == HISTORY.days[:60] + HISTORY.days[61:]


@pytest.mark.parametrize(
    ("label", "other", "minutes", "expected"),
    [
        ("4", "19", None, True),
        ("3b", "3", 60, False),
        ("37", "1800", 30, False),
        ("37", "1830", 30, True),
        ("37", "1830", None, False),
        ("1800", "1900", None, True),
        ("", "19", 60, False),
    ],
)
def test_labels_differ_only_where_that_is_known(label, other, minutes, expected):
    assert differ(label, other, minutes) == differ(other, label, minutes) == expected


def test_a_confirmed_day_is_read_as_it_is():
    dirty = with_slip(HISTORY, [50, 60], scaled(quantities=1000))
    cleaned = clean(replace(dirty, confirmed=frozenset([Entry(day(60))])), BOTH)
    assert [one.date for one in cleaned.suspects] == [day(50)]
    assert cleaned.history.days[60] is dirty.days[60]


def test_no_day_is_left_out_of_a_history_that_would_then_be_too_short():
    dirty = with_slip(market(10), 9, scaled(prices=0))
    forecast = predict(quick_fit(dirty), dirty, day(10), draws=10)
    assert "since too few other days are left" in forecast.warnings[0]


@pytest.mark.parametrize("name", ["kW", "the largest bid", "cents", "swapped"])
def test_an_old_slip_moves_neither_a_fit_nor_its_answer(fit, name):
    dirty = with_slip(HISTORY, 20, UNDONE[name][0])
    refit = quick_fit(dirty.until(day(29)))
    assert f"{day(20)} looks wrong" in refit.warnings[0]
    assert interval(refit, dirty) == pytest.approx(interval(fit, HISTORY))


def test_a_forecast_from_a_day_that_is_left_out_is_that_of_the_day_before(fit):
    forecast = predict(fit, with_slip(HISTORY, -1, scaled(prices=0)), day(100))
    assert (forecast.origin, forecast.horizon) == (day(99), 1)
    earlier = interval(fit, HISTORY.until(day(98)))
    assert intersect(forecast).price.median == pytest.approx(earlier[1], abs=np.ptp(earlier) / 10)


def test_an_answer_names_the_latest_slips_and_lists_the_rest(fit):
    dirty = with_slip(HISTORY, range(5, 100, 15), scaled(quantities=1000))
    *told, rest = predict(fit, dirty, day(100), draws=10).warnings
    assert [warning[:10] for warning in told] == [str(day(at)) for at in (95, 80, 65, 50)]
    assert rest.startswith(f"other suspect days: {day(35)}, {day(20)}, {day(5)};")


def day_of_hours(change=lambda hour, history: history):
    """Noon has 1.6 times the quantities of midnight."""

    def of(hour):
        factor = 1.3 - 0.3 * np.cos(np.pi * hour / 12)
        return with_slip(market(25, hour), range(25), scaled(quantities=factor))

    plain = [of(hour) for hour in range(24)]
    periods = day_periods([str(hour + 1) for hour in range(24)])
    return GroupHistory({one: change(hour, plain) for hour, one in enumerate(periods)})


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda hour, plain: plain[hour], []),
        (
            lambda hour, plain: with_slip(plain[hour], [-1] * (hour in (3, 4)), swapped),
            [("swapped_sides", ("4", "5"), "in periods 4, 5")],
        ),
        (
            lambda hour, plain: plain[hour].until(day(23 + (hour < 20))),
            [("cut_short", (), "lacks periods 21 to 24")],
        ),
        (lambda hour, plain: plain[hour].until(day(23 + (hour != 23))), []),
        (
            lambda hour, plain: with_slip(plain[hour], -1, lambda _: plain[hour - 2].days[-1]),
            [("other_period", (), "2 periods late")],
        ),
    ],
    ids=["clean", "two swapped", "cut", "one late", "another clock"],
)
def test_a_group_is_checked_by_period_and_as_a_whole(change, expected):
    seen = group_suspects(day_of_hours(change))
    assert [(one.date, one.cause, one.periods) for one in seen] == [
        (day(24), cause, periods) for cause, periods, _ in expected
    ]
    assert all(words in str(one) for one, (*_, words) in zip(seen, expected, strict=True))


def test_a_groups_short_day_can_be_confirmed():
    def short(hour, plain):
        if hour >= 20:
            return plain[hour].until(day(23))
        return replace(plain[hour], confirmed=frozenset([Entry(day(24))]))

    assert group_suspects(day_of_hours(short)) == []


@pytest.mark.parametrize("days", [3, 8, 21, 22, 60])
def test_usual_ranges_are_the_order_statistics_of_each_window(days):
    table = np.random.default_rng(days).integers(0, 9, (days, 3)).astype(float)
    size = min(days, 21)
    outer = 2 if size == 21 else 1
    for place, ranges in enumerate(usual_ranges(table, 21).transpose(1, 0, 2)):
        first = min(max(place - 10, 0), days - size)
        window = np.sort(table[first : first + size], axis=0)
        assert ranges.tolist() == window[[outer, (size - 1) // 2, -1 - outer]].tolist()
