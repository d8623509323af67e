"""Uploads of many periods, and the group's curves and known values."""

import pytest

from moran.v1 import market_pb2
from support.rpc import (
    DEMAND,
    all_pages,
    day,
    labels_of,
    made_up,
    made_up_periods,
    member,
    new_id,
    refused,
)


@pytest.fixture
def name():
    return f"groups/{new_id()}"


def test_an_upload_makes_the_group_and_its_markets_in_the_days_order(api, name):
    heading = {"price_unit": "EUR", "period_minutes": 30, "time_zone": "Asia/Tokyo"}
    stored = api.upload_group(name, made_up_periods([10, 2, 1], 3), **heading)
    group = api.group(name)
    assert stored.group == group
    assert (group.last_date, group.time_zone, group.price_unit) == (day(2), "Asia/Tokyo", "EUR")
    placed = [(one.label, one.start, one.minutes, one.supply.day_count) for one in group.periods]
    assert placed == [("1", "00:00", 30, 3), ("2", "00:30", 30, 3), ("10", "04:30", 30, 3)]
    for period, result in zip(group.periods, stored.periods, strict=True):
        market = api.market(member(name, period.label))
        assert (result.market, result.added_count) == (market, 6)
        assert (market.group, market.period, market.price_unit) == (name, period.label, "EUR")


@pytest.mark.parametrize(
    ("curves", "reason"),
    [
        (made_up([5]), "NOT_A_TRADING_DAY"),
        (made_up([3, 3]), "DUPLICATE_CURVE"),
        ([{"date": day(3), "side": DEMAND, "prices": [1], "quantities": [-1]}], "INVALID_CURVE"),
        (
            [{"date": day(3), "side": DEMAND, "prices": [999], "quantities": [1]}],
            "PRICE_OUT_OF_RANGE",
        ),
    ],
)
def test_one_bad_period_is_named_and_nothing_is_stored(api, curves, reason):
    name = api.new_group(made_up_periods(1, 3), trading_weekdays=[1, 2, 3, 4, 5], price_cap=100)
    before = api.group(name)
    with refused("INVALID_ARGUMENT", reason, "period 3: ", period="3"):
        api.upload_group(name, made_up_periods(2, [3]) | {"3": curves})
    assert api.group(name) == before
    with refused("NOT_FOUND", "MARKET_NOT_FOUND"):
        api.market(member(name, 2))


def test_a_trial_or_a_short_stream_makes_nothing(api, name):
    trial = api.upload_group(name, made_up_periods(2, 3), validate_only=True, request_id="a")
    assert [period.added_count for period in trial.periods] == [6, 6]
    with refused("INVALID_ARGUMENT", "CURVE_COUNT_MISMATCH"):
        api.upload_group(name, made_up_periods(2, 3), curve_count=18)
    with refused("NOT_FOUND", "GROUP_NOT_FOUND"):
        api.group(name)
    assert api.upload_group(name, made_up_periods(2, 4), request_id="a").group.last_date == day(3)


def test_a_retry_gets_the_first_answer_and_undoes_no_later_upload(api, name):
    periods = made_up_periods(2, 3)
    first = api.upload_group(name, periods, request_id="a")
    corrected = api.upload_group(name, made_up_periods(2, [2], seed=1))
    assert [period.replaced_dates for period in corrected.periods] == [[day(2)]] * 2
    assert api.upload_group(name, periods, request_id="a") == first
    assert api.upload_group(name, made_up_periods(2, [2], seed=1)).group == corrected.group
    with refused("INVALID_ARGUMENT", "REQUEST_ID_REUSED"):
        api.upload_group(name, {"1": periods["2"], "2": periods["1"]}, request_id="a")


def test_other_units_and_clocks_are_refused(api, name):
    api.upload_group(name, made_up_periods(2, 1), quantity_unit="MW", time_zone="Europe/Madrid")
    later = made_up_periods(2, [1])
    with refused("FAILED_PRECONDITION", "UNIT_MISMATCH", "the group has 'MW'"):
        api.upload_group(name, later, quantity_unit="MWh")
    with refused("FAILED_PRECONDITION", "TIME_ZONE_MISMATCH", date=day(1)):
        api.upload_group(name, later, time_zone="Europe/Lisbon")
    assert api.upload_group(name, later, time_zone="Europe/Rome").group.time_zone == "Europe/Madrid"


def test_names_that_no_market_could_have_are_refused(api, name):
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="periods.label"):
        api.upload_group(name, made_up_periods(["Peak/1"], 1))
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", "too long", period="10"):
        api.upload_group("groups/" + "g" * 61, made_up_periods([9, 10], 1))


def test_curves_members_and_groups_are_deleted(api):
    name = api.new_group(made_up_periods(3, 4))
    assert api.delete_curves(name, day(2), day(9)) == 12
    assert api.group(name).last_date == day(1)
    api.delete(member(name, 2))
    assert labels_of(api.group(name).periods) == ["1", "3"]
    api.delete(name)
    left = api.market(member(name, 1))
    assert (left.group, left.demand.day_count) == ("", 2)
    api.create_group(name.removeprefix("groups/"))
    api.delete(name, delete_markets=True)
    with refused("NOT_FOUND", "MARKET_NOT_FOUND"):
        api.market(member(name, 1))
    with refused("NOT_FOUND", "GROUP_NOT_FOUND"):
        api.delete(name)


def values(period, days, covariate="load"):
    return [
        market_pb2.KnownValue(date=day(index), covariate=covariate, value=index, period=period)
        for index in range(days)
    ]


@pytest.mark.parametrize("page_size", [1, 2, 3, 0])
def test_known_values_are_listed_for_the_group_and_then_by_period(api, page_size):
    name = api.new_group(made_up_periods([1, 2, 10], 1))
    assert (
        api.set_known(name, [*values("10", 2, "wind speed"), *values("", 3), *values("1", 2)]) == 7
    )
    request = market_pb2.ListKnownValuesRequest(market=name, page_size=page_size)
    listed = all_pages(api.markets.ListKnownValues, request, "values")
    assert listed == [*values("", 3), *values("1", 2), *values("10", 2, "wind speed")]
    assert api.group(name).covariates == ["load", "wind speed"]
    assert api.market(member(name, 2)).covariates == ["load"]


def test_a_list_of_values_does_not_end_early_when_a_period_goes(api):
    name = api.new_group(made_up_periods(2, 1))
    api.set_known(name, [*values("1", 2), *values("2", 2)])
    request = market_pb2.ListKnownValuesRequest(market=name, page_size=1)
    request.page_token = api.markets.ListKnownValues(request).next_page_token
    api.delete(member(name, 1))
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="page_token"):
        api.markets.ListKnownValues(request)


def test_values_go_only_to_periods_that_exist(api):
    name = api.new_group(made_up_periods(2, 1), period_minutes=60)
    with refused("FAILED_PRECONDITION", "PERIOD_NOT_FOUND", period="3", row="1"):
        api.set_known(name, [*values("1", 1), *values("3", 1)])
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", "give its period"):
        api.set_known(name, [{"date": day(0), "first_jump": DEMAND, "value": 1}])
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="values[0].period"):
        api.set_known(member(name, 1), values("1", 1))
    with refused("INVALID_ARGUMENT", "DUPLICATE_VALUE"):
        api.set_known(name, [*values("2", 1), *values("0100", 1)])
    assert api.group(name).covariates == []
    assert api.set_known(name, [*values("0100", 1), *values("2b", 1)]) == 1
    assert api.market(member(name, 2)).covariates == ["load"]
