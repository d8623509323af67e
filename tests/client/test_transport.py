"""Retries, deadlines and waits, for both clients, through a relay that spoils chosen calls."""

import asyncio
import inspect

import numpy as np
import pytest

import moran
from moran.files import Bids, DayCurve
from support import toy_market
from support.desk import ENDLESS, QUICK, new_name
from support.relay import relay_to
from support.servers import wait_until

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


@pytest.fixture
def relay(address):
    with relay_to(address) as relay:
        yield relay


@pytest.fixture(params=[moran.Client, moran.AsyncClient])
def connect(request):
    """Gives a client, and a function that takes any of its calls to the end."""
    clients = []
    with asyncio.Runner() as runner:

        def done(outcome):
            return runner.run(outcome) if request.param is moran.AsyncClient else outcome

        def connect(address, **settings):
            clients.append(request.param(address, **settings))
            return clients[-1], done

        yield connect
        for client in clients:
            done(client.close())


def test_an_upload_and_a_fit_whose_replies_are_lost_take_effect_once(connect, relay):
    client, done = connect(relay.address)
    market = client.market(new_name())
    relay.faults = {"UploadCurves": ["lose", "shed"], "CreateFitJob": ["lose"]}
    assert done(market.push(toy_market.bids(days=40))).added == 80
    job = done(done(market.fit(**QUICK)).wait())
    assert (relay.calls.count("UploadCurves"), relay.calls.count("CreateFitJob")) == (3, 2)
    assert [found.name for found in done(client.fit_jobs(market.id))] == [job.name]


def test_a_delete_is_repeated_only_if_it_surely_did_nothing(connect, relay):
    client, done = connect(relay.address)
    market = client.market(new_name())
    done(market.create())
    relay.faults = {"DeleteMarket": ["shed", "start", "lose"]}
    with pytest.raises(moran.UnavailableError):
        done(market.delete())
    assert relay.calls.count("DeleteMarket") == 3


def test_retries_are_counted_and_refusals_get_none(connect, relay):
    client, done = connect(relay.address, retries=2)
    relay.faults = {"ListMarkets": ["shed"] * 9}
    with pytest.raises(moran.LimitError):
        done(client.markets())
    with pytest.raises(moran.NotFoundError) as caught:
        done(client.market("nowhere").info())
    assert caught.value.reason == "MARKET_NOT_FOUND"
    assert relay.calls == ["ListMarkets"] * 3 + ["GetMarket"]


def test_an_upload_that_is_refused_midway_keeps_its_cause(connect, address):
    client, done = connect(address)
    steps = np.arange(1.0, 20_000)
    bids = Bids(tuple(DayCurve(toy_market.day(-n), "supply", steps, steps) for n in range(20)))
    for _ in range(10):
        with pytest.raises(moran.InvalidArgumentError, match="no good"):
            done(client.market("no good").push(bids))


def test_a_silent_server_meets_the_deadline(connect, relay):
    client, done = connect(relay.address, timeout=0.3)
    relay.faults = {"ListMarkets": ["hang"]}
    with pytest.raises(moran.DeadlineError, match="did not answer in time"):
        done(client.markets())


def test_a_missing_server_is_named(connect, dead_address):
    client, done = connect(dead_address, retries=1)
    with pytest.raises(moran.UnavailableError, match=f"^no server answers at {dead_address};"):
        done(client.markets())


@pytest.mark.parametrize("faults", [["lose"] * 2, ["shed"] * 1000], ids=["broken", "refused"])
def test_a_wait_outlasts_its_streams(connect, relay, faults):
    client, done = connect(relay.address)
    market = client.market(new_name())
    done(market.push(toy_market.bids(days=40)))
    relay.faults = {"WatchFitJob": list(faults)}
    assert done(done(market.fit(**QUICK)).wait()).state == "succeeded"
    assert len(relay.faults["WatchFitJob"]) < len(faults)


def test_a_wait_gives_up_when_its_patience_ends(connect, address, client):
    market = client.market(new_name())
    market.push(toy_market.bids(days=40))
    job = market.fit(**ENDLESS)
    try:
        with relay_to(address) as relay:
            other, done = connect(relay.address)
            watched = done(other.fit_job(job.name))
        with pytest.raises(moran.UnavailableError):
            done(watched.wait(patience=0.3))
    finally:
        job.cancel()


@pytest.mark.parametrize("prefix", ["", "ipv4:"])
def test_calls_and_uploads_are_shared_between_replicas(connect, address, dead_address, prefix):
    with relay_to(address) as one, relay_to(address) as other:
        client, done = connect(f"{prefix}{dead_address},{one.address},{other.address}")
        market, bids = client.market(new_name()), toy_market.bids(days=1)
        done(market.create())
        for method, call in (
            ("GetMarket", market.info),  # a list would make a call for each of its pages
            ("UploadCurves", lambda: market.push(bids)),
        ):
            # A replica gets its turns once it is connected.
            for _ in range(200):
                done(call())
                if method in one.calls and method in other.calls:
                    break
            before = one.calls.count(method)
            for _ in range(10):
                done(call())
            assert 4 <= one.calls.count(method) - before <= 6


def test_channel_options_override_the_clients_own(connect, address):
    client, done = connect(address, channel_options={"grpc.max_receive_message_length": 1})
    with pytest.raises(moran.LimitError, match="larger than max"):
        done(client.market(new_name()).create())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"address": "a.invalid:1,b.invalid:1"}, "list replicas as IP:PORT"),
        ({"address": "127.0.0.1:1,[::1]:1"}, "all IPv4 or all IPv6"),
        ({"address": "127.0.0.1:1,"}, "list replicas as IP:PORT"),
        ({"channel_options": {"grpc.keepalive_time_ms": 1.5}}, "'grpc.keepalive_time_ms' needs"),
        ({"channel_options": "fast"}, "must map"),
    ],
)
def test_unusable_replicas_and_options_are_refused_at_once(settings, cause):
    with pytest.raises(moran.InvalidArgumentError, match=cause):
        moran.Client(**settings)


def test_a_closed_client_sends_nothing(connect, relay):
    client, done = connect(relay.address)
    done(client.close())
    market = client.market(new_name())
    for call in (client.markets, lambda: market.push(toy_market.bids(days=1))):
        with pytest.raises(moran.InvalidArgumentError, match="client is closed"):
            done(call())
    assert relay.calls == []


def test_an_async_client_serves_one_event_loop_after_another(address):
    client = moran.AsyncClient(address)
    market = client.market(new_name())
    assert asyncio.run(market.push(toy_market.bids(days=1))).added == 2
    assert asyncio.run(market.info()) == asyncio.run(market.info())
    asyncio.run(client.close())


def test_cancelling_an_async_upload_ends_its_call(relay):
    async def cancel():
        async with moran.AsyncClient(relay.address, timeout=60) as client:
            push = asyncio.create_task(client.market(new_name()).push(toy_market.bids(days=1)))
            await asyncio.to_thread(wait_until, lambda: "UploadCurves" in relay.calls)
            push.cancel()
            # A thread waits for the call, so this ends when the call does.
            await asyncio.wait_for(asyncio.get_running_loop().shutdown_default_executor(), 30)

    relay.faults = {"UploadCurves": ["hang"]}
    asyncio.run(cancel())


def test_both_clients_give_the_same_answers(address, power):
    async def ask():
        async with moran.AsyncClient(address) as client:
            days = [client.market("power").forecast(horizon) for horizon in (1, 2)]
            assert await client.is_serving()
            assert (await days[0].plot()).axes
            return await asyncio.gather(*(day.price(buy=[(500, 20)]) for day in days))

    assert asyncio.run(ask()) == [power.forecast(h).price(buy=[(500, 20)]) for h in (1, 2)]


def test_the_blocking_client_works_inside_an_event_loop_as_in_a_notebook(power):
    async def cell():
        return power.forecast().price()

    assert asyncio.run(cell()) == power.forecast().price()


def test_calls_keep_their_signatures_and_help():
    assert "price_limit" in inspect.signature(moran.Forecast.max_quantity).parameters
    assert moran.Market.push.__doc__.startswith("Store curves")
