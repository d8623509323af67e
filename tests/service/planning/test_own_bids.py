"""A desk's past bids come out of the curves, so that its what-ifs do not count it twice."""

from pathlib import Path

import pytest

import moran
from support import toy_market
from support.desk import QUICK
from support.rpc import new_id

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")
once = pytest.mark.parametrize("shared_server", ["sqlite"], indirect=True)

SIZE = 3_000


def of_period(columns, period):
    return toy_market.rows_where(columns, columns["period"] == period)


def unlabelled(columns):
    return {name: column for name, column in columns.items() if name != "period"}


@once
def test_a_large_buyer_who_bids_as_always_gets_the_price_of_always(market):
    own = toy_market.own_bids(toy_market.bids(20), SIZE)
    usual, tomorrow = market.forecast().price(), market.forecast(own_bids=own)
    twice = market.forecast().price(buy=[(SIZE, 999)])
    found = tomorrow.price(buy=[(SIZE, 999)])
    assert abs(found.mean - usual.mean) < 0.2 * (twice.mean - usual.mean)
    assert found.without_bids.mean < usual.mean - 2
    assert (found.basis.without_own_bids, usual.basis.without_own_bids) == (True, False)
    other = market.forecast(own_bids=toy_market.own_bids(toy_market.bids(20), 10)).price()
    assert len({one.basis.data_digest for one in (usual, found, other)}) == 3


def test_each_period_loses_its_own_bids_however_it_is_asked(client, group, group_bids):
    own = of_period(toy_market.own_bids(group_bids, SIZE), 2)

    def member(label, bids):
        return client.market(f"{group.id}-{label}").forecast(draws=200, own_bids=bids).price()

    usual, found = (group.forecast(draws=200, own_bids=bids).prices() for bids in (None, own))
    lower = {k: usual.periods[k].price.mean - found.periods[k].price.mean for k in usual.periods}
    assert lower.pop("2") > 2 > 2 * max(map(abs, lower.values()))
    assert member(2, own).mean == member(2, unlabelled(own)).mean == found.periods["2"].price.mean
    assert member(3, own).mean == found.periods["3"].price.mean
    assert member(3, unlabelled(own)).mean < found.periods["3"].price.mean - 2


@once
def test_a_member_with_a_fit_of_its_own_keeps_its_periods_bids(client, group_bids):
    group = client.group(new_id())
    group.push(group_bids)
    member = client.market(f"{group.id}-2")
    member.fit(**QUICK).wait()
    own = toy_market.own_bids(group_bids, SIZE)
    usual, of_all, alone = (
        member.forecast(draws=100, own_bids=bids).price().mean
        for bids in (None, own, unlabelled(of_period(own, 2)))
    )
    assert of_all == alone < usual - 2


@once
def test_the_cache_keeps_draws_apart_by_their_bids(shared_server, market):
    def misses_after(quantity):
        market.forecast(draws=30, own_bids=[("2024-08-03", "buy", quantity, 999)]).price()
        return shared_server.metric("moran_cache_misses_total")

    first = misses_after(5)
    assert (misses_after(5), misses_after(6)) == (first, first + 1)


@once
@pytest.mark.parametrize(
    ("bid", "saying"),
    [
        (("2024-08-03", 5, "buy", 1, 999), r"query.own_bids.periods\[0\] is '5'"),
        (("2024-08-03", "buy", 1, 999), r"query.own_bids.periods\[0\] is missing"),
        (("2024-08-03", 1, "buy", 1e9, 999), "more than that day's whole demand"),
    ],
)
def test_bids_that_cannot_be_the_groups_are_refused(group, bid, saying):
    with pytest.raises(moran.InvalidArgumentError, match=saying):
        group.forecast(draws=20, own_bids=[bid]).prices()


@once
def test_every_command_says_that_the_market_is_without_you(run, group, market, group_bids):
    toy_market.write(Path("one.csv"), toy_market.own_bids(toy_market.bids(20)))
    toy_market.write(Path("day.csv"), toy_market.own_bids(group_bids))
    for line in (
        *(f"{command} {market.id}" for command in ("forecast", "band", "price")),
        f"outlook {market.id} --horizons 1 --plot outlook.svg",
        f"impact {market.id} buy",
        f"max-quantity {market.id} buy --limit 20",
        f"plan {market.id} --buy 10",
        f"backtest {market.id} --from 2024-08-03 --to 2024-08-03 --horizons 1 --samples 40",
        f"day {group.id}",
    ):
        file = "day.csv" if line.startswith("day") else "one.csv"
        assert "the market without you" in run(f"{line} --draws 50 --own-bids {file}").stdout, line
    assert "the market without you" in Path("outlook.svg").read_text()
