"""Groups made of markets that exist, and the rules that they share."""

import pytest

from moran.v1 import group_pb2
from support.released_data import put_back
from support.rpc import Api, day, labels_of, made_up, made_up_periods, member, new_id, refused
from support.servers import serve

WEEKDAYS = [1, 2, 3, 4, 5]


def push_apart(api, labels, days=3, **heading):
    """Markets as `push --each-period` left them before there were groups. Returns their prefix."""
    prefix = new_id()
    for label, curves in made_up_periods(labels, days).items():
        api.upload(member(prefix, label), curves, create_market=True, **heading)
    return prefix


def test_markets_are_adopted_by_name_with_the_rules_that_they_agree_on(api):
    prefix = push_apart(api, ["1800", "0930", "gas"], price_unit="EUR", period_minutes=30)
    api.update(member(prefix, "1800"), quantity_unit="MW", price_cap=100)
    group = api.create_group(prefix, price_floor=0)
    assert [(one.label, one.start) for one in group.periods] == [
        ("0930", "09:30"),
        ("1800", "18:00"),
    ]
    assert (group.price_unit, group.quantity_unit, group.last_date) == ("EUR", "MW", day(2))
    assert not group.HasField("price_cap")
    early = api.market(member(prefix, "0930"))
    assert (early.quantity_unit, early.HasField("price_floor")) == ("MW", True)
    assert api.market(member(prefix, "1800")).price_cap == 100
    with refused("ALREADY_EXISTS", "GROUP_EXISTS"):
        api.create_group(prefix)


def test_24_half_hours_are_not_taken_for_hours(api):
    group = api.create_group(push_apart(api, 24, 1, period_minutes=30))
    assert (len(group.periods), group.periods[-1].start) == (24, "11:30")
    assert not group.earlier_periods


def test_an_upload_adopts_the_markets_of_its_names(api):
    prefix = push_apart(api, 2, price_unit="EUR")
    group = api.upload_group(f"groups/{prefix}", made_up_periods(3, [3])).group
    assert [period.demand.day_count for period in group.periods] == [4, 4, 1]
    assert api.market(member(prefix, 3)).price_unit == "EUR"


def test_a_market_of_the_released_schema_joins_and_keeps_its_fits(location):
    with serve(put_back("0001", location)) as server, Api(server.address) as api:
        old = "markets/old"
        before = api.market(old), api.price(old)
        group = api.create_group("old", {"1": old})
        assert (group.price_unit, group.period_minutes, group.covariates) == ("EUR", 60, ["load"])
        assert (api.market(old).serving_fit, api.price(old)) == (before[0].serving_fit, before[1])
        assert server.metric("moran_market_posterior_age_seconds", market="old")
        api.upload_group(group.name, made_up_periods([2], 15))
        fit = api.fit(group.name).name
        assert api.price(old).basis.fit == fit.replace("groups/", "markets/")
        assert labels_of(api.day(group.name).periods) == ["1", "2"]
        assert "moran_market_posterior_age_seconds{" not in server.scrape()


def test_a_market_has_one_group(api):
    taken, free, group_id = (
        member(api.new_group(made_up_periods(1, 1)), 1),
        api.new_market(),
        new_id(),
    )
    for markets in ({"1": free, "2": taken}, {"1": free, "2": free}):
        with refused("FAILED_PRECONDITION", "MARKET_IN_GROUP", period="2"):
            api.create_group(group_id, markets)
    with refused("NOT_FOUND", "MARKET_NOT_FOUND", period="2"):
        api.create_group(group_id, {"1": free, "2": "markets/none"})
    assert labels_of(api.create_group(group_id, {"peak": free}).periods) == ["peak"]


@pytest.mark.parametrize(
    ("rule", "one", "other", "reason"),
    [("price_unit", "EUR", "GBP", "UNIT_MISMATCH"), ("period_minutes", 60, 30, "PERIOD_MISMATCH")],
)
def test_markets_that_disagree_make_no_group(api, rule, one, other, reason):
    prefix = push_apart(api, 3)
    api.update(member(prefix, 2), **{rule: one})
    api.update(member(prefix, 3), **{rule: other})
    for rules in ({}, {rule: one}):
        with refused("FAILED_PRECONDITION", reason, f"{prefix}-3", field=rule):
            api.create_group(prefix, **rules)
    for label in (1, 2):  # nor one at a time
        api.upload_group(f"groups/{prefix}", made_up_periods([label], 1))
    with refused("FAILED_PRECONDITION", reason, period="3"):
        api.upload_group(f"groups/{prefix}", made_up_periods([3], 1))


def test_rules_reach_old_and_new_members_or_none(api):
    name = api.new_group(made_up_periods(2, 3))
    rules = {"holidays": "DE-BY", "closed_days": [day(9)], "trading_weekdays": WEEKDAYS}
    api.update(name, **rules, refit_days=7)
    api.upload_group(name, made_up_periods([3], 1))
    for market in (api.market(member(name, label)) for label in (1, 3)):
        assert {rule: getattr(market, rule) for rule in rules} == rules
        assert not market.HasField("refit_days")
    api.upload(member(name, 2), made_up([3]))
    before = api.group(name), api.market(member(name, 1))
    with refused("FAILED_PRECONDITION", "CURVES_CONTRADICT", period="2", date=day(3)):
        api.update(name, closed_days=[day(3)])
    assert (api.group(name), api.market(member(name, 1))) == before
    sent_back = group_pb2.UpdateGroupRequest(group=before[0], update_mask={"paths": ["*"]})
    assert api.groups.UpdateGroup(sent_back) == before[0]
