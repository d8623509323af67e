import datetime

import pytest

from moran.files import read_periods


def table(days, name="period"):
    """Each period's one price is its place in the day, from 1."""
    rows = (
        f"{date},{period},sell,{place},1\n"
        for date, periods in days.items()
        for place, period in enumerate(periods, start=1)
    )
    return f"date,{name},side,price,quantity\n" + "".join(rows)


def places(periods):
    return {label: bids.curves[-1].prices[0] for label, bids in periods.items()}


def test_several_periods_need_a_choice(read, refusal):
    content = table({"2030-01-01": [1, 2, 10]})
    assert "3 delivery periods (1, 2, 10)" in refusal(content)
    assert "no --period '3', only 1, 2, 10" in refusal(content, period=3)
    assert read(content, period=10).curves[0].prices.tolist() == [3]


@pytest.mark.parametrize(
    ("spellings", "labels", "minutes"),
    [
        (["07", "8.0"], ["7", "8"], None),
        (["H7", "H8"], ["7", "8"], 60),
        (["7:00", "07:30:00"], ["0700", "0730"], 30),
        (["7:00 AM", "7:00 PM"], ["0700", "1900"], None),
        (["07:00 - 07:15", "23:45-00:00"], ["0700", "2345"], 15),
        (["07-08", "23-24"], ["0700", "2300"], 60),
        (["2030-01-01 07:00", "2030-01-01 08:00"], ["0700", "0800"], 60),
        (["Off Peak", "Peak"], ["off-peak", "peak"], None),
    ],
)
def test_each_spelling_gets_a_label_that_selects_it(read, spellings, labels, minutes):
    content = table({"2030-01-01": spellings})
    periods = read(content, read_periods)
    assert list(periods) == labels
    for spelling, label in zip(spellings, labels, strict=True):
        assert read(content, period=label).curves == periods[label].curves
        assert periods[label].period_minutes == minutes, spelling


def test_a_start_time_finds_its_numbered_period(read):
    for first in (0, 1):
        content = table({"2030-01-01": range(first, first + 24)}, "hour")
        assert read(content, period="18:00").curves[0].prices[0] == 19


def test_hours_and_their_quarters_combine(read):
    content = table({"2030-01-01": ["1,1", "1,4", "2,3"]}, "hour,quarter")
    assert places(read(content, read_periods)) == {"1": 1, "4": 2, "7": 3}


def test_a_mistyped_period_is_not_a_period_of_its_own(refusal):
    assert "line 2: period 'l'" in refusal(table({"2030-01-01": ["l", 1, 1]}), period=1)


def test_an_unknown_column_of_periods_is_not_summed_over(read, refusal):
    content = table({"2030-01-01": [1, 1, 2, 2]}, "blk")
    assert "--period-column 'blk'" in refusal(content)
    assert read(content, period_column="blk", period=2).rows_read == 2
    assert read(content, ignore_columns="blk").rows_read == 4
    assert read(table({"2030-01-01": [1, 2, 3, 4]}, "row")).rows_read == 4


def test_areas_are_not_summed_over(read, refusal):
    content = table({"2030-01-01": ["North", "North", "South"]}, "zone")
    assert "'North', 'South'; choose one with --area" in refusal(content)
    assert "is it mistyped?" in read(content, area="north").report().suspect[0]
    apart = [table({f"2030-01-0{day}": [zone]}, "zone") for day, zone in enumerate("NS", 1)]
    assert "different areas" in refusal(apart)


@pytest.mark.parametrize(
    ("zone", "date", "count", "expected"),
    [
        ("Europe/Rome", "2030-10-27", 25, {"3": 3, "3b": 4, "4": 5, "24": 25}),
        ("Europe/Rome", "2030-03-31", 23, {"2": 2, "4": 3, "24": 23}),
        ("Europe/Rome", "2030-10-27", 100, {"12": 12, "9b": 13, "13": 17, "96": 100}),
        ("Europe/London", "2030-10-27", 50, {"4": 4, "3b": 5, "4b": 6, "5": 7}),
        ("America/New_York", "2030-11-03", 25, {"2": 2, "2b": 3, "3": 4}),
        ("Asia/Tokyo", "2030-10-27", 24, {"3": 3, "4": 4}),
    ],
)
def test_a_time_zone_puts_counted_periods_on_the_wall_clock(read, zone, date, count, expected):
    found = places(read(table({date: range(1, count + 1)}), read_periods, timezone=zone))
    assert len(found) == count
    assert found.items() >= expected.items()


def test_without_a_zone_long_days_keep_their_numbers_and_say_so(read):
    bids = read(table({"2030-10-26": range(1, 25), "2030-10-27": range(1, 26)}), period=20)
    assert [curve.prices[0] for curve in bids.curves] == [20, 20]
    assert any("2030-10-27" in note and "--timezone" in note for note in bids.notes)


USUAL = [(1, 5), (2, 5), (3, 5), (4, 5)]


def auctions(*passes, name="hour"):
    """Supply from each (date, period, [(price, quantity), ...]), in that order."""
    rows = (f"{d},{period},sell,{p},{q}\n" for d, period, bids in passes for p, q in bids)
    return f"date,{name},side,price,quantity\n" + "".join(rows)


@pytest.mark.parametrize(
    ("third", "sign"),
    [
        ([*USUAL, (2, 1)], "begins a second time"),
        (sorted(USUAL * 2), "twice the usual rows"),
        ([(price, 2 * size) for price, size in USUAL], "twice the usual quantity"),
    ],
)
@pytest.mark.parametrize(
    ("date", "zone"),
    [("2030-10-27", None), ("2030-11-03", None), ("2030-04-07", "Australia/Sydney")],
)
def test_two_passes_of_an_hour_under_one_number_are_refused(read, refusal, third, sign, date, zone):
    content = auctions(*((date, hour, third if hour == 3 else USUAL) for hour in range(1, 25)))
    message = refusal(content, period=3, timezone=zone)
    assert f"line 10: period 3 of {date}" in message
    assert sign in message
    assert "as in 3B" in message
    assert read(content, period=2, timezone=zone).rows_read == len(USUAL)
    assert read(content, period=3, timezone="UTC").rows_read == len(third)
    assert read(content.replace(date, "2030-10-20"), period=3).rows_read == len(third)


def test_repeated_quarters_and_a_file_of_one_period_are_refused_too(refusal):
    first = [("2030-10-27", quarter, USUAL) for quarter in range(8, 13)]
    second = [("2030-10-27", quarter, [(9, 1)]) for quarter in range(9, 13)]
    assert "begins a second time" in refusal(auctions(*first, *second, name="quarter"), period=10)
    days = [(f"2030-10-{day}", 3, USUAL) for day in (26, 27, 27, 28)]
    assert "period 3 of 2030-10-27" in refusal(auctions(*days, name="period"))


def test_a_marked_second_pass_is_a_period_of_its_own(read):
    content = auctions(*(("2030-10-27", hour, USUAL) for hour in (2, 3, "3B", 4)))
    assert {label: bids.rows_read for label, bids in read(content, read_periods).items()} == (
        dict.fromkeys(("2", "3", "3b", "4"), len(USUAL))
    )


def stamped(*moments):
    rows = (f"{moment},sell,{place},1\n" for place, moment in enumerate(moments, start=1))
    return "delivery start,side,price,quantity\n" + "".join(rows)


def test_offsets_tell_the_passes_of_a_repeated_hour_apart(read):
    content = stamped("2030-10-27T02:00+02:00", "2030-10-27T02:00+01:00", "2030-10-27T03:00+01:00")
    assert places(read(content, read_periods)) == {"0200": 1, "0200b": 2, "0300": 3}


def test_utc_needs_the_markets_zone(read, refusal):
    content = stamped("2030-10-26T22:00Z", "2030-10-27T00:00Z", "2030-10-27T01:00Z")
    assert "--timezone" in refusal(content)
    assert "is unknown" in refusal(content, timezone="../Mars")
    periods = read(content, read_periods, timezone="Europe/Paris")
    assert places(periods) == {"0000": 1, "0200": 2, "0200b": 3}
    assert periods["0000"].curves[0].date == datetime.date(2030, 10, 27)


@pytest.mark.parametrize("name", ["period", "hour"])
def test_a_change_to_quarter_hours_is_named(read, refusal, name):
    content = table({"2030-09-30": range(1, 25), "2030-10-01": range(1, 97)}, name)
    assert "from hours to quarter-hours on 2030-10-01" in refusal(content, period=7)
    bids = read(content, period=7, period_minutes=15)
    assert [str(curve.date) for curve in bids.curves] == ["2030-10-01"]
    assert bids.period_minutes == 15
    partial = table({"2030-09-30": range(1, 25), "2030-10-01": [7, 60]}, name)
    assert "period 60 of 2030-10-01" in refusal(partial, period=7)
