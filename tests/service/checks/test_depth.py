"""Depth and areas, from the push to the answers, on both databases."""

import io
import json

import pytest

import moran
from moran.v1 import depth_pb2
from moran_service.store import backup
from support import split_exchange, toy_market
from support.desk import new_name
from support.dirty_data import DAYS, crossings
from support.released_data import assert_kept, contents
from support.rpc import QUICK, all_pages
from support.servers import serve
from support.toy_market import day

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

BUY = [(3000, 999)]
STORE = moran.Storage(3000, 24_000, 1)


def depth_of(market, times=0.5, orders=(-3000, 3000)):
    """That of an exchange on which an order acts as `times` its size does on the curves."""
    prices = crossings(market)
    market.set_depth({on: {times * one: price for one in orders} for on, price in prices.items()})
    listed, found = market.depth().to_dict(), {on: {} for on in prices}
    for on, size, shift in zip(*map(listed.get, ("date", "quantity", "curve_shift")), strict=True):
        found[on][size / times] = prices[on] + shift
    market.delete_depth(day(-DAYS), day(0))
    return found


def codes(answer):
    return [one.code for one in answer.basis.notices if "impact" in one.code or "depth" in one.code]


def with_orders(market):
    forecast = market.forecast(draws=200)
    return [
        forecast.price(buy=BUY),
        forecast.impact("buy", [3000]),
        forecast.max_quantity("buy", 17),
        forecast.book({"side": ["buy"], "price": [999], "quantity": [3000]}),
        forecast.plan(moran.FlexibleVolume("buy", 3000)),
    ]


def test_every_answer_with_an_order_says_what_its_impact_rests_on(run, market):
    plain = market.forecast(draws=200).price()
    assert (plain.basis.impact, codes(plain)) == ("curves", [])
    assert list(map(codes, with_orders(market))) == [["impact_of_curves_alone"]] * 5
    half = market.forecast(draws=200).price(buy=[(1500, 999)])

    assert market.update(impact_factor=0.5).impact_factor == 0.5
    stated = with_orders(market)
    assert [(one.basis.impact, codes(one)) for one in stated] == [("factor", [])] * 5
    assert stated[0].shift.mean == pytest.approx(half.shift.mean)
    refusal = run(f"markets update {market.id} --impact-factor 0", code=2).stderr
    assert refusal.startswith("Error: --impact-factor is 0, but")

    market.update(impact_factor=None)
    assert market.set_depth(depth_of(market)) == DAYS
    price, _, _, book, _ = learnt = with_orders(market)
    assert {one.basis.impact for one in learnt} == {"depth"}
    assert price.shift.mean == pytest.approx(half.shift.mean, rel=0.05)
    assert book.cash.mean == pytest.approx(-3000 * price.mean)
    after = market.forecast(draws=200).price()
    assert (after.median, after.lower, after.volume) == (plain.median, plain.lower, plain.volume)
    assert len({one.basis.data_digest for one in (plain, stated[0], after)}) == 3
    assert codes(market.forecast(draws=200).price(buy=[(9000, 999)])) == ["impact_beyond_depth"]


def test_depth_is_pushed_listed_and_deleted(run, market, tmp_path):
    rows = [(on, *pair) for on, prices in depth_of(market).items() for pair in prices.items()]
    columns = dict(zip(("date", "quantity", "price"), zip(*rows, strict=True), strict=True))
    toy_market.write(tmp_path / "depth.csv", columns)
    said = run(f"depth push {market.id} depth.csv").stdout
    assert f"depth of {DAYS} auctions" in said
    assert json.loads(run(f"depth push {market.id} depth.csv --json").stdout)["changedCount"] == 0
    assert [0.3 < one.real / one.on_curves < 0.7 for one in market.depth().shifts] == [True] * 2
    assert f"{DAYS} days" in run(f"markets list {market.id}").stdout
    listed = run(f"depth {market.id} --csv --from {day(0)}").stdout.splitlines()
    assert listed[0] == "date,quantity,price,price_without_orders,curve_shift"
    assert listed[2].startswith(f"{day(0)},3000.0,{rows[-1][2]},{crossings(market)[day(0)]},")

    assert market.set_depth({day(0): {100: 15}, day(-1): None, day(1): {100: 15}}) == 3
    assert market.depth(day(-1)).to_dict()["quantity"] == [100, 100]
    assert "1 of them have no curves" in run(f"depth {market.id}").stdout
    assert (
        "of 30 auctions"
        in run(f"depth delete {market.id} --from {day(-99)} --to {day(1)} --yes").stdout
    )
    assert (market.info().depth_days, market.forecast(draws=20).price().basis.impact) == (
        0,
        "curves",
    )


def test_faulty_depth_is_refused_or_named(market):
    depth = depth_of(market)
    market.update(price_floor=0, price_unit="JPY/kWh")
    with pytest.raises(moran.InvalidArgumentError, match=f"depth of {day(0)} has the price -5"):
        market.set_depth(depth | {day(0): {-3000: -5}})
    with pytest.raises(moran.InvalidArgumentError, match="finite"):
        market.set_depth({day(0): {-3000: float("nan")}})
    with pytest.raises(moran.FileError, match="price unit is EUR/MWh"):
        market.set_depth(io.StringIO(f"date,quantity,price (EUR/MWh)\n{day(0)},1,15"))
    reversed_signs = {on: {-k: v for k, v in prices.items()} for on, prices in depth.items()}
    slipped = depth | {day(0): {-3000: 140}}
    for wrong in (reversed_signs, slipped):
        with pytest.raises(moran.FailedPreconditionError, match="nothing was stored"):
            market.set_depth(wrong, strict=True)
    assert not len(market.depth())
    for wrong, code in ((reversed_signs, "depth_unused"), (slipped, "looks_wrong")):
        with moran.collect_notices() as notices:
            market.set_depth(wrong)
        assert [one.code for one in notices] == [code]
    assert [(one.date, one.cause) for one in market.suspects()] == [(day(0), "wild_depth")]
    market.confirm(day(0))
    assert not market.suspects()
    market.set_depth({day(0): {-3000: 150}})
    assert market.suspects()


def test_a_groups_depth_reaches_its_members_plans_and_backtests(api, run, client, group):
    members = {label: client.market(f"{group.id}-{label}") for label in "123"}
    group.update(period_minutes=480, quantity_unit="MW")
    depth = {(on, k): prices for k in "123" for on, prices in depth_of(members[k]).items()}
    with pytest.raises(moran.InvalidArgumentError, match="give its period"):
        group.set_depth({day(0): {1: 15}})
    before = members["2"].forecast(draws=200).price(buy=BUY).shift.mean
    group.set_depth(depth)
    request = depth_pb2.ListDepthRequest(market=group.name, first_date=str(day(-2)), page_size=2)
    listed = all_pages(api.depths.ListDepth, request, "values")
    assert [(one.period, one.date) for one in listed] == [
        (label, str(day(offset))) for label in "123" for offset in (-2, -1, 0)
    ]
    alone = members["2"].forecast(draws=200).price(buy=BUY)
    book = group.forecast(draws=200).book(
        {"period": [2], "side": ["buy"], "price": [999], "quantity": [3000]}
    )
    assert book.periods["2"].shift.mean == pytest.approx(alone.shift.mean)
    assert alone.shift.mean == pytest.approx(before / 2, rel=0.2)
    # Later depth is no part of an earlier forecast.
    group.fit(as_of=day(-5), **QUICK).wait()
    earlier = members["2"].forecast(draws=200, as_of=day(-5))
    known = earlier.price(buy=BUY)
    assert group.delete_depth(day(-1), day(0)) == 6
    assert (earlier.price(buy=BUY).shift, earlier.price().basis.data_digest) == (
        known.shift,
        known.basis.data_digest,
    )

    job = group.backtest(day(-3), day(0), plan=STORE, draws=50, **QUICK).wait()
    assert (job.settled_on.recleared_count, job.settled_on.corrected_count) == (6, 6)
    assert "settled_on_curves" in [one.code for one in job.notices]
    assert "6 at the exchange's re-cleared prices" in run(f"jobs show {job.name}").stdout
    assert group.update(impact_factor=0.7).impact_factor == members["1"].info().impact_factor == 0.7


def test_the_server_knows_on_which_days_an_area_stood_alone(client):
    auctions = split_exchange.auctions(60, seed=1)
    alone = [one for one in auctions if len(one.flows) == 2][-1]

    def push(some, area):
        files = map(io.StringIO, split_exchange.files(some))
        return group.push(files, moran.ReadOptions(area=area))

    def unpriced():
        notices = group.forecast(draws=20).prices().basis.notices
        return [on for one in notices if one.code == "stand_in_unpriced" for on in one.dates]

    group = client.group(new_name())
    assert not push(auctions, "Tokyo").suspects
    group.fit(**QUICK).wait()
    assert alone.day in unpriced()
    group.set_published_prices({(one.day, 1): one.price() for one in auctions if one is not alone})
    assert unpriced() == [alone.day]
    push([alone], "system")
    assert unpriced() == []
    push([alone], "Tokyo")
    assert unpriced() == [alone.day]


def test_the_systems_files_do_not_pass_for_an_areas(run, client, tmp_path):
    *earlier, last = split_exchange.auctions(5, seed=1)
    date = f"{last.day:%Y/%m/%d}"
    texts = {
        **dict(zip(("curves", "splitting"), split_exchange.files(earlier), strict=True)),
        "last": split_exchange.files([last])[0],
        "summary": f"受渡日,時刻コード,システムプライス,エリアプライス東京\n{date},1,18,19\n",
        "virtual": f"年月日,時刻コード,システムプライス,買500MW\n{date},1,18,19\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, "utf-8")
    area, system = client.group(new_name()), client.group(new_name())
    run(f"push {area.id} curves splitting --each-period --area Tokyo")
    run(f"push {system.id} curves --each-period")
    split = sum(bool(one.flows) for one in earlier)
    assert (area.info().split_days, system.info().split_days) == (split, 0)
    assert client.market(f"{area.id}-1").info().split_days == split

    for line in ("push {} last --each-period", "push {}-1 last", "published push {} summary"):
        run(f"{line.format(system.id)} --fail-on system_for_area")
        run(f"{line.format(area.id)} --fail-on system_for_area", code=9)
    run(f"published push {area.id} summary --area Tokyo --fail-on system_for_area")
    run(f"depth push {system.id} virtual")
    assert "holds an area's curves" in run(f"depth push {area.id} virtual", code=2).stderr
    assert not len(area.depth())
    run(f"depth push {area.id} virtual --area system")


def test_depth_and_splits_are_backed_up_and_go_with_their_group(location, tmp_path):
    auctions = split_exchange.auctions(5, seed=1)
    first, last = auctions[0].day, auctions[-1].day
    with (
        serve(location, "--workers", "0") as server,
        moran.Client(server.address, tls=False) as client,
    ):
        group = client.group("tokyo")
        group.push(
            map(io.StringIO, split_exchange.files(auctions)), moran.ReadOptions(area="Tokyo")
        )
        group.set_depth({(one.day, 1): {500: one.price(500)} for one in auctions})
        group.update(impact_factor=0.6)
        before = contents(location)
        assert before["depth"]
        assert before["splits"]
        backup.back_up(location, tmp_path / "backup")
        backup.restore(tmp_path / "backup", str(tmp_path / "restored.db"))
        assert_kept(before, contents(tmp_path / "restored.db"))

        group.delete_curves(first, last)
        assert (group.info().split_days, group.info().depth_days) == (0, len(auctions))
        group.delete()
        assert not contents(location)["depth"]


def test_each_size_of_order_has_its_own_mean_shift_unless_there_are_many(market):
    price = crossings(market)[day(0)]
    for sizes, means in (([300, 500], [300, 500]), (range(300, 501), [400])):
        market.set_depth({day(0): dict.fromkeys(sizes, price)})
        assert [one.quantity for one in market.depth().shifts] == means


def test_only_prices_that_differ_count_as_missed(market):
    prices = crossings(market)
    # A day's large step lets it cross at its price with the usual added order too.
    market.set_published_prices({on: p + 0.9 * (on.day % 5 > 0) for on, p in prices.items()})
    listed = market.published_prices()
    same = listed["price"] == listed["crossing_price"]
    assert (listed["net_supply"][same] != 0).any()
    assert listed.miss.missed == ((listed["net_supply"] != 0) & ~same).sum()
