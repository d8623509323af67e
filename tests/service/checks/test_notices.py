"""Notices as they go over the wire, and one history as a market and as a group of one period."""

import pytest

from moran.v1 import published_pb2
from support.rpc import day, made_up, made_up_periods, member
from support.servers import wait_until


def slipped(curves, on):
    for curve in curves:
        if curve.date == day(on):
            curve.quantities[:] = [1000 * quantity for quantity in curve.quantities]
    return curves


def of_code(message, code):
    return [(list(one.periods), list(one.dates)) for one in message.notices if one.code == code]


@pytest.mark.parametrize("grouped", [False, True])
def test_a_push_a_fit_an_answer_and_a_backtest_name_a_slip_by_code_and_date(api, grouped):
    curves = slipped(made_up(20), on=17)
    if grouped:
        name = api.new_group()
        pushed = api.upload_group(name, {"1": curves, "2": made_up(20, seed=1)})
    else:
        name = api.new_market()
        pushed = api.upload(name, curves)
    slip = [(["1"] * grouped, [day(17)])]
    fit = api.fit(name)
    basis = (api.day if grouped else api.price)(name).basis
    backtest = api.replay(name, first_target=day(16), last_target=day(19))
    assert of_code(pushed, "looks_wrong") == slip
    assert of_code(fit.status, "looks_wrong") == of_code(basis, "looks_wrong") == slip
    assert of_code(backtest.status, "unscored_looks_wrong") == slip
    for message in (fit.status, basis, backtest.status):
        assert [one.message for one in message.notices] == list(message.warnings)


def test_a_push_of_prices_names_a_wrong_one_by_code_and_date(api):
    name = api.new_market(made_up(20))
    values = [{"date": day(t), "price": 50_000 if t == 19 else 50} for t in range(20)]
    request = published_pb2.SetPublishedPricesRequest(market=name, values=values)
    assert of_code(api.publishedprices.SetPublishedPrices(request), "looks_wrong") == [
        ([], [day(19)])
    ]


def test_a_member_asked_alone_repeats_its_groups_notices(api):
    name = api.new_group(made_up_periods(3, 14))
    api.fit(name)
    api.upload_group(name, made_up_periods(1, [14]))
    api.update(member(name, 3), days_off=[day(3)])
    of_group, of_member = api.day(name).basis, api.price(member(name, 2)).basis
    for code in ("day_incomplete", "period_rules_differ"):
        assert of_code(of_member, code) == of_code(of_group, code) != []


def test_one_history_gets_the_same_answers_and_live_scores_both_ways(shared_server, api):
    market, group = api.new_market(made_up(14)), api.new_group({"1": made_up(14)})
    for name in (market, group):
        api.fit(name)
    alone, whole = api.price(market), api.day(group)
    assert alone.price == whole.periods[0].price
    assert [one.code for one in alone.basis.notices] == [one.code for one in whole.basis.notices]

    later = slipped(made_up(range(14, 18)), on=15)
    api.upload(market, later)
    api.upload_group(group, {"1": later})

    def scores(kind, name):
        series = ("scored_days", "price_mae", "naive_price_mae", "price_cover_ratio")
        label = {kind: name.partition("/")[2]}
        return [shared_server.metric(f"moran_{kind}_{one}", **label) for one in series]

    wait_until(lambda: scores("market", market)[0] == scores("group", group)[0] == 3)
    assert scores("market", market) == pytest.approx(scores("group", group))
