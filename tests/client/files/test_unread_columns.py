"""Rows that differ in a column without a role add up only if they are bids of one auction."""

import io

import pandas as pd
import pytest

from moran.files import ReadOptions, read_periods

FIRST = {"2030-01-07 demand": {90: 5}, "2030-01-07 supply": {10: 6}}
SECOND = {"2030-01-07 demand": {90: 3}, "2030-01-07 supply": {20: 4}}
BOTH = {"2030-01-07 demand": {90: 8}, "2030-01-07 supply": {10: 6, 20: 4}}


def table(name, first, second, second_day="07"):
    return (
        f"date,side,price,quantity,{name}\n"
        f"2030-01-07,buy,90,5,{first}\n2030-01-07,sell,10,6,{first}\n"
        f"2030-01-{second_day},buy,90,3,{second}\n2030-01-{second_day},sell,20,4,{second}\n"
    )


def apart(content):
    header, *rows = content.splitlines(keepends=True)
    return [header + "".join(rows[:2]), header + "".join(rows[2:])]


@pytest.mark.parametrize("frame", [False, True])
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("auction", "morning", "noon"),
        ("AuctionID", "701", "702"),
        ("Sesión", "1", "2"),
        ("kind", "Day-Ahead", "IDA1"),
        ("version", "1", "2"),
        ("published_at", "2030-01-06 12:00", "2030-01-06 14:00"),
        ("PriceArea", "DK1", "DK2"),
        ("Gebotszone", "AT", "DE"),
        ("settlement_interval_id", "4", "19"),
        ("resolution", "PT15M", "PT60M"),
        ("Währung", "Euro", "Złoty"),
        ("x", "EUR", "PLN"),
        ("unit", "MWh", "kWh"),
        ("unit", "EUR per MWh", "cents per kWh"),
        ("price unit", "a", "b"),
    ],
)
def test_auctions_are_refused_until_one_is_chosen(read, refusal, steps, name, first, second, frame):
    content = table(name, first, second)
    content = pd.read_csv(io.StringIO(content)) if frame else content
    message = refusal(content)
    assert all(part in message for part in (repr(name), "--where", "--ignore-columns"))
    assert steps(read(content, where=f"{name}={first}")) == FIRST
    chosen = read(content, where={name.upper(): second.lower()})
    assert steps(chosen) == SECOND
    assert (chosen.report().rows_skipped, chosen.report().suspect) == ({"other values": 2}, ())
    assert steps(read(content, ignore_columns=name)) == BOTH
    assert steps(read(content, where={name: [first, second]})) == BOTH


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("unit", "1", "2"),
        ("Operatore", "A", "B"),
        ("bid_id", "1", "2"),
        ("MarketParticipant", "A", "B"),
        ("technology", "wind", "gas"),
        ("submitted_at", "2030-01-06 09:00", "2030-01-06 09:30"),
        ("awarded quantity", "0", "4"),
        ("currency", "EUR", "€"),
        ("currency", "EUR", ""),
        ("version", "2", "2.0"),
    ],
)
def test_bids_of_one_auction_add_up_without_a_warning(read, steps, name, first, second):
    bids = read(table(name, first, second))
    assert (steps(bids), bids.report().suspect) == (BOTH, ())


@pytest.mark.parametrize("name", ["batch", "huutokauppa", "bid version", "market segment"])
def test_an_unclear_column_adds_up_with_a_warning(read, steps, name):
    bids = read(table(name, "old", "new"))
    (warning,) = bids.report().suspect
    assert steps(bids) == BOTH
    assert f"line 4: {name!r} is 'new', but 'old' on line 2" in warning
    assert all(part in warning for part in (f"{name}=old", "--where", "--ignore-columns"))
    assert read(table(name, "old", "new"), ignore_columns=name).report().suspect == ()


def test_a_value_for_each_row_names_a_bid(read):
    content = pd.read_csv(io.StringIO(table("x", 0, 0))).assign(x=list("abcd")).to_csv()
    assert read(content).report().suspect == ()


@pytest.mark.parametrize("split", [str, apart])
def test_a_series_has_one_currency(refusal, split):
    assert "the currencies 'EUR', 'PLN'" in refusal(split(table("currency", "EUR", "PLN", "08")))


def test_files_may_name_their_currencies_differently(refusal):
    first, second = apart(table("currency", "EUR", "PLN", "08"))
    assert "'EUR', 'PLN'" in refusal([first, second.replace("currency", "waluta")])


@pytest.mark.parametrize("split", [str, apart])
def test_an_auction_that_changes_between_days_is_suspect(read, split):
    (warning,) = read(split(table("auction", "morning", "noon", "08"))).report().suspect
    assert "the auctions 'morning', 'noon', which were read as one series" in warning
    for daily in (("version", 1, 2), ("auction", "DA-0107", "DA-0108")):
        assert read(split(table(*daily, "08"))).report().suspect == ()


def test_each_period_may_be_its_own_product(read):
    periods = read(table("hour,product", "1,H1", "2,H2"), read_periods)
    assert [bids.report().suspect for bids in periods.values()] == [(), ()]


def test_only_the_rows_that_are_read_must_agree(read, steps):
    content = table("zone,currency", "A,EUR", "B,PLN")
    assert steps(read(content, area="B")) == SECOND


def test_area_finds_a_column_of_areas_under_any_name(read, steps):
    assert steps(read(table("price_area", "DK1", "DK2"), area="dk2")) == SECOND


def test_the_other_auctions_periods_do_not_set_the_length(read):
    rows = [(h, "hourly") for h in range(1, 25)] + [(q, "quarters") for q in range(1, 97)]
    content = "date,side,price,quantity,period,auction\n"
    content += "".join(f"2030-01-07,sell,1,1,{period},{auction}\n" for period, auction in rows)
    assert read(content, period=7, where="auction=hourly").period_minutes == 60


def test_what_where_leaves_out_whole_is_named(read, steps):
    content = table("version", 1, 2, "08")
    (warning,) = read(content, where="version=1").report().suspect
    assert warning.endswith("no row is as --where asks on 2030-01-08")
    with pytest.warns(UserWarning, match="no row is as --where asks in stream 2"):
        assert steps(read(apart(content), where="version=1")) == FIRST


@pytest.mark.parametrize(
    ("where", "named"),
    [
        ("version=3", "'version' has no '3', only '1', '2'"),
        ("edition=1", "--where needs one column 'edition'"),
        ("version", "--where takes COLUMN=VALUE"),
    ],
)
def test_a_wrong_condition_is_named(refusal, where, named):
    assert named in refusal(table("version", 1, 2), where=where)


def test_options_with_conditions_stay_hashable():
    assert len({ReadOptions(where={"a": 1}), ReadOptions(where=["a=1"])}) == 1


def test_a_timestamp_at_which_no_period_starts_is_a_time_of_entry(read, refusal, steps):
    frame = pd.read_csv(io.StringIO(table("timestamp", 0, 0)))
    entered = [f"2030-01-06 09:15:{second}" for second in (10, 21, 32, 43)]
    assert steps(read(frame.assign(timestamp=entered))) == BOTH
    entered = [f"2030-01-06 09:{minute}" for minute in (10, 21, 32, 43)]
    assert steps(read(frame.assign(timestamp=entered))) == BOTH
    ends = [f"2030-01-07 {hour}:59:59" for hour in (10, 10, 11, 11)]
    assert "2 delivery periods" in refusal(frame.assign(timestamp=ends))


def test_two_columns_of_currencies_need_not_agree(read, steps):
    assert steps(read(table("currency,settlement currency", "EUR,PLN", "EUR,PLN"))) == BOTH
