"""Published prices, from the push to the live score."""

import pandas as pd
import pytest

import moran
from moran.v1 import published_pb2
from support import toy_market
from support.desk import new_name
from support.dirty_data import DAYS, about, new_day, price, raised
from support.rpc import all_pages
from support.servers import wait_until
from support.toy_market import day

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


def test_published_prices_are_reported_and_aimed_at(run, market, tmp_path):
    own, stored, published = price(market), market.history().message, raised(market)
    toy_market.write(tmp_path / "prices.csv", {"date": published, "price": published.values()})
    said = run(f"published push {market.id} prices.csv").stdout
    assert "on average they cross 2.00 away, and 2.00 too low" in said
    assert "of demand at any price" in said
    listed = market.published_prices(day(-9))
    assert listed["price"] - listed["crossing_price"] == pytest.approx([2] * 10)
    assert (market.info().published_days, len(market.known_values())) == (DAYS, 0)
    assert market.history().message == stored
    assert price(market).median == pytest.approx(own.median + 2, abs=1)
    assert market.set_published_prices(pd.Series(published).rename(index=pd.Timestamp)) == 0
    run(f"published delete {market.id} --from {day(-99)} --to {day(0)} --yes")
    assert price(market).median == own.median


def test_pages_of_published_prices_hold_each_price_once(api, group):
    prices = {(day(offset), label): 15 for label in "123" for offset in (-2, -1, 0)}
    group.set_published_prices(prices)
    request = published_pb2.ListPublishedPricesRequest(market=group.name, page_size=2)
    listed = all_pages(api.publishedprices.ListPublishedPrices, request, "values")
    assert [(one.date, one.period) for one in listed] == [(str(on), label) for on, label in prices]


def test_a_price_before_its_curves_is_the_origin(run, market):
    market.set_published_prices({day(1): 15})
    basis = price(market).basis
    assert (basis.last_curves, basis.origin, basis.target) == (day(0), day(1), day(2))
    assert f"and the published prices up to {day(1)}" in run(f"price {market.id}").stdout
    earlier = price(market, as_of=day(0))
    assert (earlier.basis.origin, about(earlier.basis, "published")) == (day(0), [])
    known = price(market, target=day(1))
    assert known.median == earlier.median
    assert about(known.basis, f"the price of {day(1)} is published already")


def test_the_live_score_waits_for_the_published_price(shared_server, market):
    def metric(name):
        return shared_server.metric(f"moran_market_{name}", market=market.id)

    published = raised(market)
    market.set_published_prices(published)
    given = market.forecast().price().median
    market.push(new_day())
    for came in (16.5, 17.5):
        market.set_published_prices({day(1): came})
        wait_until(lambda came=came: metric("price_mae") == pytest.approx(abs(given - came)))
    assert metric("naive_price_mae") == pytest.approx(abs(published[day(0)] - 17.5))
    market.set_published_prices({day(1): None})
    assert metric("scored_days") == 0


def test_a_market_takes_its_own_period_from_a_file_of_all(client):
    market = client.market(new_name())
    market.push(toy_market.periods(1), moran.ReadOptions(period=2))
    market.set_published_prices({"date": [str(day(0))] * 2, "period": [1, 2], "price": [11, 12]})
    assert market.published_prices()["price"].tolist() == [12]


def test_a_group_takes_published_prices_by_period(shared_server, client, group):
    own = group.forecast(draws=200).prices()
    published = {
        (date, label): value
        for label in "123"
        for date, value in raised(client.market(f"{group.id}-{label}")).items()
    }
    assert group.set_published_prices(published) == 3 * DAYS
    assert group.published_prices().miss.mean == pytest.approx(-2)
    aimed = group.forecast().prices()
    base = [one.blocks["base"].price.median for one in (own, aimed)]
    assert base[1] == pytest.approx(base[0] + 2, abs=1)
    assert aimed.periods["2"].last_price == published[day(0), "2"]
    with pytest.raises(moran.InvalidArgumentError, match="give its period"):
        group.set_published_prices({day(1): 15})

    group.set_published_prices({(day(1), "1"): 17})
    assert group.forecast(draws=20).prices().basis.origin == day(0)
    group.set_published_prices({(day(1), label): 17 for label in "23"})
    assert group.forecast(draws=20).prices().basis.origin == day(1)
    group.push(toy_market.whole_days(1, day(1), count=3))
    error = pytest.approx(abs(base[1] - 17))
    wait_until(lambda: shared_server.metric("moran_group_mean_price_mae", group=group.id) == error)
