"""A token reaches a group by its name or by every one of its markets, and nothing else."""

from contextlib import ExitStack

import grpc
import pytest

from moran.v1 import group_pb2, market_pb2
from support.rpc import Api, all_pages, made_up, made_up_periods, refused
from support.servers import serve

GRANTS = {
    "operator": "",
    "desk": "groups/desk",
    "feed": "feed-1,feed-2,feed-peak",
    "half": "half-1",
    "lister": "groups/listed,apart-1,partly-1",
    "taker": "groups/taker,own,named-1",
}


def token(holder):
    return holder.ljust(16, "-")


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def holders(request, new_database):
    tokens = ";".join(f"{token(holder)} write {names}" for holder, names in GRANTS.items())
    location = new_database(request.param)
    with (
        serve(location, "--workers", "0", env={"MORAN_TOKENS": tokens}) as server,
        ExitStack() as stack,
    ):
        yield {name: stack.enter_context(Api(server.address, token=token(name))) for name in GRANTS}


def not_covered(name):
    return refused("PERMISSION_DENIED", "MARKET_NOT_ALLOWED", market=name)


def test_a_groups_name_covers_its_members_while_they_are(holders):
    desk = holders["desk"]
    desk.upload_group("groups/desk", made_up_periods(2, 12), period_minutes=60)
    assert desk.upload("markets/desk-1", made_up([12])).added_count == 2
    assert desk.start_fit("groups/desk")
    assert desk.market(desk.update("groups/desk", period_minutes=30).periods[0].market)
    with not_covered("desk"):
        desk.upload("markets/desk", made_up(1), create_market=True)
    desk.delete("groups/desk")
    with not_covered("desk-1"):
        desk.market("markets/desk-1")


def test_a_grant_for_every_member_covers_the_group_from_its_first_upload(holders):
    feed = holders["feed"]
    with not_covered("groups/feed"):
        feed.upload_group("groups/feed", made_up_periods(3, 1))
    feed.upload_group("groups/feed", made_up_periods([1, "peak"], 12))
    feed.upload_group("groups/feed", made_up_periods([2], 12))
    assert feed.job(feed.start_fit("groups/feed"))
    with not_covered("feed-3"):
        feed.upload_group("groups/feed", made_up_periods(3, 1))
    holders["operator"].upload_group("groups/feed", made_up_periods([3], 1))
    with not_covered("groups/feed"):
        feed.group("groups/feed")


def test_one_member_reaches_neither_the_group_nor_its_fit(holders):
    operator, half = holders["operator"], holders["half"]
    operator.upload_group("groups/half", made_up_periods(2, 12), request_id="a")
    fit = operator.start_fit("groups/half")
    (seen,) = half.fit_jobs("markets/half-1")
    with refused("FAILED_PRECONDITION", "FIT_OF_GROUP"):
        half.cancel(seen.name)
    for call in (
        lambda: half.cancel(fit),
        lambda: half.day("groups/half"),
        lambda: half.create_group("half"),
        lambda: half.update("groups/half", price_cap=90),
        lambda: half.delete("groups/half", delete_markets=True),
        lambda: half.upload_group("groups/half", made_up_periods(1, 1)),
        lambda: half.upload_group("groups/half", made_up_periods(2, 12), request_id="a"),
    ):
        with not_covered("groups/half"):
            call()


def test_lists_show_only_what_is_covered(holders):
    operator, lister = holders["operator"], holders["lister"]
    for name, periods in (("listed", 2), ("apart", 1), ("partly", 2)):
        operator.upload_group(f"groups/{name}", made_up_periods(periods, 12))
        operator.start_fit(f"groups/{name}")
    groups = all_pages(lister.groups.ListGroups, group_pb2.ListGroupsRequest(page_size=1), "groups")
    assert [group.name for group in groups] == ["groups/apart", "groups/listed"]
    markets = lister.markets.ListMarkets(market_pb2.ListMarketsRequest()).markets
    names = [market.name.removeprefix("markets/") for market in markets]
    assert names == ["apart-1", "listed-1", "listed-2", "partly-1"]
    assert [job.name.split("/")[1] for job in lister.fit_jobs("groups/-")] == ["apart", "listed"]


def test_nothing_is_adopted_or_taken_without_a_grant_and_no_refusal_tells_what_exists(holders):
    operator, taker = holders["operator"], holders["taker"]
    taker.upload("markets/own", made_up(1), create_market=True)
    taker.upload("markets/named-1", made_up(1), create_market=True)
    attempts = (
        lambda: taker.create_group("taker", {"1": "markets/secret"}),
        lambda: taker.upload_group("groups/taker", made_up_periods(["gas"], 1)),
        lambda: taker.create_group("theirs", {"1": "markets/own"}),
        lambda: taker.create_group("theirs"),
        lambda: taker.upload_group("groups/theirs", made_up_periods(1, 1)),
        lambda: taker.upload_group("groups/theirs", {}),
    )

    def refusals():
        for attempt in attempts:
            with pytest.raises(grpc.RpcError) as raised:
                attempt()
            assert raised.value.code() == grpc.StatusCode.PERMISSION_DENIED
            yield raised.value.details()

    while_nothing_exists = list(refusals())
    for name in ("secret", "taker-gas", "taker-7", "theirs-2", "named-2"):
        operator.upload(f"markets/{name}", made_up(1), create_market=True)
    assert list(refusals()) == while_nothing_exists
    operator.create_group("theirs")
    assert list(refusals()) == while_nothing_exists

    assert not taker.create_group("taker").periods
    with not_covered("taker-7"):
        taker.upload_group("groups/taker", made_up_periods([7], 1))
    assert [period.market for period in taker.create_group("named").periods] == ["markets/named-1"]
