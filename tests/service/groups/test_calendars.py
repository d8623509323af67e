"""Holidays of markets and groups, and days of 23 and 25 hours."""

from datetime import UTC, date, datetime, timedelta

import pytest

from support.rpc import FIRST_DAY, day, labels_of, made_up, made_up_periods, member, refused

HOURS = {"period_minutes": 60, "time_zone": "Europe/Madrid"}
SHORT_DAY, LONG_DAY = ((date(2024, *when) - FIRST_DAY).days for when in ((3, 31), (10, 27)))
CLOSED_IN_JAPAN = (0, 7, 41, 42)  # January 1 and 8, February 11 and 12


@pytest.fixture(params=["market", "group"])
def kind(request):
    return request.param


def new(api, kind, days=(), **rules):
    if kind == "group":
        return api.new_group(made_up_periods(2, days), **rules)
    return api.new_market(made_up(days), **rules)


def ask(api, name, **query):
    return (api.day if name.startswith("groups/") else api.price)(name, **query)


def test_a_closed_holiday_is_no_step_and_no_gap(api, kind):
    days = [index for index in range(41) if index not in CLOSED_IN_JAPAN]
    name = new(api, kind, days, holidays="jp", closed_on_holidays=True)
    api.fit(name)
    basis = ask(api, name).basis
    assert (basis.origin, basis.target, basis.horizon) == (day(40), day(43), 1)
    with refused("INVALID_ARGUMENT", "NOT_A_TRADING_DAY", "a holiday"):
        ask(api, name, target_date=day(42))
    market = member(name, 1) if kind == "group" else name
    with refused("INVALID_ARGUMENT", "NOT_A_TRADING_DAY", "a holiday"):
        api.upload(market, made_up([42]))
    api.upload(market, made_up([43]))
    assert api.replay(name, first_target=day(41), last_target=day(43)).reports[0].target_count == 1


def test_a_closed_day_is_not_missed(shared_server, api, kind):
    today = datetime.now(UTC).date()
    coming = [str(today + timedelta(offset)) for offset in range(-3, 3)]  # past any midnight
    name = new(api, kind, [(today - FIRST_DAY).days - 5], closed_days=coming)
    labels = {kind: name.partition("/")[2]} | ({"side": "supply"} if kind == "market" else {})
    assert shared_server.metric(f"moran_{kind}_missed_trading_days", **labels) == 1


def test_a_day_off_trades_like_a_sunday(api, kind):
    name = new(api, kind, 45)
    for market in (member(name, 1), member(name, 2)) if kind == "group" else (name,):
        curves = made_up(45)
        for curve in curves:
            if date.fromisoformat(curve.date).isoweekday() == 7:
                curve.prices[:] = [price - 15 for price in curve.prices]
        api.upload(market, curves)
    api.fit(name)
    usual = api.price(market).price.median
    api.update(name, days_off=[day(45)])
    assert api.price(market).price.median < usual - 5


def test_an_own_day_off_overrules_a_closed_holiday(api, kind):
    assert new(api, kind, [0], holidays="JP", closed_on_holidays=True, days_off=[day(0)])


@pytest.mark.parametrize(
    ("rules", "saying"),
    [
        ({"holidays": "Japan"}, "a country's code"),
        ({"holidays": "DE-XX"}, "the regions of DE are: BB, "),
        ({"days_off": ["1 May"]}, "YYYY-MM-DD"),
        ({"days_off": [day(1)], "closed_days": [day(1)]}, "also a closed day"),
        ({"refit_days": 0}, "1 or more"),
    ],
)
def test_unknown_rules_are_refused(api, kind, rules, saying):
    field = f"{kind}.{next(iter(rules))}"
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", saying, field=field):
        new(api, kind, **rules)
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", saying, field=field):
        api.update(new(api, kind), **rules)


def test_a_region_may_go_by_a_name(api):
    assert api.new_market(holidays="BE-Flemish")


@pytest.mark.parametrize("zone", ["Madrid", "Europe", "localtime", "Europe/__init__/a"])
def test_unknown_zones_are_refused(api, zone):
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="group.time_zone"):
        api.new_group(time_zone=zone)
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="time_zone"):
        api.upload_group(api.new_group(), made_up_periods(1, 1), time_zone=zone)


def test_a_day_of_23_hours_lacks_the_third(shared_server, api):
    name = api.new_group(made_up_periods(4, range(SHORT_DAY - 12, SHORT_DAY)), **HOURS)
    api.fit(name)
    blocks = [{"name": "night", "periods": "01:00-03:00"}, {"name": "gone", "periods": "3"}]
    short = api.day(name, blocks=blocks)
    assert labels_of(short.periods) == ["1", "2", "4"]
    assert [block.periods for block in short.blocks[1:]] == [["2"], []]
    assert not short.blocks[2].HasField("price")
    with refused("INVALID_ARGUMENT", "INVALID_INPUT", "has no period 3"):
        api.price(member(name, 3))
    api.upload_group(name, made_up_periods([1, 2, 4], [SHORT_DAY]))
    after = api.day(name)
    assert labels_of(after.periods) == ["1", "2", "3", "4"]
    assert not any("missing" in warning for warning in after.basis.warnings)
    assert shared_server.metric("moran_group_late_periods", group=name.partition("/")[2]) == 0


def test_a_day_of_25_hours_has_the_third_twice(shared_server, api):
    name = api.new_group(made_up_periods(4, range(LONG_DAY - 12, LONG_DAY)), **HOURS)
    api.fit(name)
    long = api.day(name, blocks=[{"name": "twice", "periods": "3"}])
    assert labels_of(long.periods) == ["1", "2", "3", "3b", "4"]
    assert long.blocks[1].periods == ["3", "3b"]

    api.upload_group(name, made_up_periods([1, 2, 3, "3b", 4], [LONG_DAY]))
    assert api.day(name, as_of=day(LONG_DAY - 1)).periods == long.periods
    assert api.price(member(name, "3b"), as_of=day(LONG_DAY - 1)).price == long.periods[3].price
    api.upload_group(name, made_up_periods(4, [LONG_DAY + 1]))
    assert labels_of(api.day(name).periods) == ["1", "2", "3", "4"]
    assert shared_server.metric("moran_group_late_periods", group=name.partition("/")[2]) == 0
    report = api.replay(name, first_target=day(LONG_DAY), last_target=day(LONG_DAY + 1)).reports[0]
    counts = [(period.label, period.report.target_count) for period in report.periods]
    assert counts == [("1", 2), ("2", 2), ("3", 2), ("3b", 1), ("4", 2)]
