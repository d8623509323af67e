import math

import pytest
from google.protobuf.field_mask_pb2 import FieldMask

from moran.v1 import market_pb2 as pb
from support.rpc import DEMAND, SUPPLY, all_pages, day, made_up, refused


def update(api, name, mask=None, **fields):
    mask = mask and FieldMask(paths=mask)
    request = pb.UpdateMarketRequest(market={"name": name, **fields}, update_mask=mask)
    return api.markets.UpdateMarket(request)


def test_a_description_comes_back_with_zero_told_from_unset(api):
    unit = "¥'); DROP TABLE markets; --"
    market = api.market(api.new_market(price_unit=unit, trading_weekdays=[5, 1, 1], price_floor=0))
    assert (market.price_unit, market.trading_weekdays) == (unit, [1, 5])
    assert market.HasField("price_floor")
    assert not any(map(market.HasField, ("price_cap", "period_minutes", "demand", "supply")))
    assert market.create_time.seconds > 0


def test_a_name_is_taken_once_and_free_again_after_deletion(api):
    name = api.new_market(made_up(2))
    again = pb.CreateMarketRequest(market_id=name.removeprefix("markets/"))
    with refused("ALREADY_EXISTS", "MARKET_EXISTS"):
        api.markets.CreateMarket(again)
    api.markets.DeleteMarket(pb.DeleteMarketRequest(name=name))
    with refused("NOT_FOUND", "MARKET_NOT_FOUND", "push curves"):
        api.market(name)
    assert not api.markets.CreateMarket(again).HasField("demand")


@pytest.mark.parametrize(
    ("market_id", "description", "field"),
    [
        ("", {}, "market_id"),
        ("-", {}, "market_id"),
        ("a/b", {}, "market_id"),
        ("a\n", {}, "market_id"),
        ("語" * 50_000, {}, "market_id"),
        ("a", {"price_unit": "EUR\0"}, "market.price_unit"),
        ("a", {"trading_weekdays": [0]}, "market.trading_weekdays"),
        ("a", {"price_cap": math.nan}, "market.price_cap"),
        ("a", {"price_floor": 1, "price_cap": 1}, "market.price_floor"),
        ("a", {"period_minutes": 0}, "market.period_minutes"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_description_is_refused_by_field(api, market_id, description, field):
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field=field):
        api.markets.CreateMarket(pb.CreateMarketRequest(market_id=market_id, market=description))


def test_an_update_changes_the_masked_fields_or_else_those_set(api):
    name = api.new_market(price_unit="EUR", price_cap=90)
    market = update(api, name, quantity_unit="MWh")
    assert (market.price_unit, market.quantity_unit, market.data_version) == ("EUR", "MWh", 1)
    assert api.markets.UpdateMarket(pb.UpdateMarketRequest(market=market)) == market
    market = update(api, name, ["price_cap"], price_unit="JPY")
    assert (market.price_unit, market.HasField("price_cap")) == ("EUR", False)
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="update_mask"):
        update(api, name, ["colour"])


@pytest.mark.parametrize(
    ("change", "date"),
    [({"price_cap": 30}, day(0)), ({"trading_weekdays": [1, 2, 3, 4, 5]}, day(5))],
)
def test_an_update_may_not_contradict_stored_curves(api, change, date):
    name = api.new_market(made_up(7))
    before = api.market(name)
    with refused("FAILED_PRECONDITION", "CURVES_CONTRADICT", date=date):
        update(api, name, **change)
    assert api.market(name) == before


def test_markets_are_listed_by_name_in_pages(api):
    mine = {api.new_market() for _ in range(3)}
    found = all_pages(api.markets.ListMarkets, pb.ListMarketsRequest(page_size=2), "markets")
    names = [market.name for market in found]
    assert names == sorted(set(names))
    assert mine <= set(names)


def test_curves_are_listed_by_date_and_side_and_deleted_by_range(api):
    name = api.new_market(made_up(5)[::-1])

    def listed(**filters):
        request = pb.ListCurvesRequest(market=name, page_size=3, **filters)
        return [(c.date, c.side) for c in all_pages(api.markets.ListCurves, request, "curves")]

    assert listed() == [(day(index), side) for index in range(5) for side in (DEMAND, SUPPLY)]
    assert listed(side=SUPPLY, first_date=day(1), last_date=day(2)) == [
        (day(1), SUPPLY),
        (day(2), SUPPLY),
    ]
    request = pb.DeleteCurvesRequest(market=name, first_date=day(1), last_date=day(3))
    assert api.markets.DeleteCurves(request).deleted_count == 6
    assert api.markets.DeleteCurves(request).deleted_count == 0
    assert listed(side=DEMAND) == [(day(0), DEMAND), (day(4), DEMAND)]
    assert api.market(name).data_version == 2


def test_a_page_token_is_good_for_its_own_list_only(api):
    name = api.new_market(made_up(2))
    token = api.markets.ListCurves(pb.ListCurvesRequest(market=name, page_size=1)).next_page_token
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="page_token"):
        api.markets.ListCurves(pb.ListCurvesRequest(market=name, side=SUPPLY, page_token=token))


def test_pages_of_large_curves_fit_the_default_message_limit(api):
    name = api.new_market()
    steps = {"prices": range(100_000), "quantities": [1] * 100_000}
    for index in range(3):
        api.upload(name, [{"date": day(index), "side": SUPPLY, **steps}])
    found = all_pages(api.markets.ListCurves, pb.ListCurvesRequest(market=name), "curves")
    assert [curve.quantities[-1] for curve in found] == [100_000] * 3


def test_known_values_are_set_changed_and_removed(api):
    name = api.new_market()
    load = {"date": day(1), "covariate": "peak load", "value": 0}
    jump = {"date": day(0), "first_jump": SUPPLY, "value": 7}

    def listed():
        request = pb.ListKnownValuesRequest(market=name, page_size=1)
        return all_pages(api.markets.ListKnownValues, request, "values")

    assert api.set_known(name, [load, jump]) == 2
    assert api.set_known(name, [load, {**jump, "value": 8}]) == 1
    assert listed() == [pb.KnownValue(**{**jump, "value": 8}), pb.KnownValue(**load)]
    assert api.market(name).covariates == ["peak load"]
    assert (
        api.set_known(name, [{**load, "value": None}, {**load, "date": day(9), "value": None}]) == 1
    )
    assert (api.market(name).covariates, api.market(name).data_version) == ([], 3)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ({"date": day(0), "covariate": "load", "value": 2}, "DUPLICATE_VALUE"),
        ({"date": day(1), "covariate": "load", "value": math.inf}, "INVALID_FIELD"),
        ({"date": day(1), "first_jump": DEMAND, "value": -1}, "INVALID_FIELD"),
        ({"date": day(1), "value": 1}, "INVALID_FIELD"),
    ],
)
def test_one_bad_known_value_stores_none(api, bad, reason):
    name = api.new_market()
    with refused("INVALID_ARGUMENT", reason, row="1"):
        api.set_known(name, [{"date": day(0), "covariate": "load", "value": 1}, bad])
    assert api.market(name).covariates == []
