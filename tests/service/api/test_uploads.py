import math
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import grpc
import pytest

from moran.v1 import market_pb2 as pb
from moran_service.api.transport.upload_stream import UploadReader
from moran_service.limits import Limits
from support.rpc import DEMAND, SUPPLY, day, made_up, refused
from support.servers import wait_until


def counts(answer):
    return answer.added_count, answer.replaced_count, answer.unchanged_count


def test_bids_and_cumulative_points_are_the_same_curve(api):
    name = api.new_market()
    key = {"date": day(0), "side": DEMAND}
    api.upload(name, [{**key, "prices": [0, -5, 0, 9], "quantities": [1, 4, 2, 5]}])
    (curve,) = api.markets.ListCurves(pb.ListCurvesRequest(market=name)).curves
    assert (curve.prices, curve.quantities, curve.cumulative) == ([-5, 0, 9], [12, 8, 5], True)
    assert counts(api.upload(name, [curve])) == (0, 0, 1)


def test_an_upload_says_what_it_changed_and_only_a_change_raises_the_version(api):
    name = api.new_market(made_up(3))
    answer = api.upload(name, made_up([0]) + made_up([1, 3], seed=1))
    assert (counts(answer), answer.replaced_dates) == ((2, 2, 2), [day(1)])
    assert answer.market == api.market(name)
    assert answer.market.supply == pb.CurveSeries(day_count=4, first_date=day(0), last_date=day(3))
    assert api.upload(name, made_up([0])).market.data_version == answer.market.data_version == 2


@pytest.mark.parametrize(
    ("bad", "reason", "saying"),
    [
        ({"prices": [math.nan, 2]}, "INVALID_CURVE", "prices[0] is nan"),
        ({"quantities": [1, -2]}, "INVALID_CURVE", "may not be negative"),
        ({"quantities": [1]}, "INVALID_CURVE", "one quantity for each price"),
        ({"quantities": [2, 1], "cumulative": True}, "INVALID_CURVE", "not monotone"),
        ({"prices": [1, 101]}, "PRICE_OUT_OF_RANGE", "cap 100"),
        ({"date": day(5)}, "NOT_A_TRADING_DAY", "Saturday"),
        ({"date": day(0)}, "DUPLICATE_CURVE", "two supply curves"),
        ({"side": 0}, "INVALID_FIELD", "curves[4].side"),
    ],
)
def test_one_bad_curve_is_named_and_stores_none(api, bad, reason, saying):
    name = api.new_market(price_cap=100, trading_weekdays=[1, 2, 3, 4, 5])
    curve = {"date": day(2), "side": SUPPLY, "prices": [1, 2], "quantities": [1, 2], **bad}
    with refused("INVALID_ARGUMENT", reason, saying, date=curve["date"]):
        api.upload(name, [*made_up(2), curve])
    assert not api.market(name).HasField("demand")


def test_a_market_is_created_only_by_an_upload_that_is_stored(api):
    name = api.new_market() + "-new"
    with refused("INVALID_ARGUMENT", "DUPLICATE_CURVE"):
        api.upload(name, made_up([0, 0]), create_market=True)
    trial = api.upload(name, made_up(2), create_market=True, validate_only=True, request_id="r")
    assert counts(trial) == (4, 0, 0)
    with refused("NOT_FOUND", "MARKET_NOT_FOUND"):
        api.upload(name, made_up(2))
    api.upload(name, made_up(2), create_market=True, request_id="r")
    assert api.market(name).demand.day_count == 2


def test_units_and_period_are_adopted_and_then_held_to(api):
    name = api.new_market()
    market = api.upload(name, made_up(1), price_unit="EUR", period_minutes=60).market
    assert (market.price_unit, market.period_minutes) == ("EUR", 60)
    with refused("FAILED_PRECONDITION", "UNIT_MISMATCH", field="price_unit"):
        api.upload(name, made_up(1), price_unit="JPY")
    with refused("FAILED_PRECONDITION", "PERIOD_MISMATCH", "15"):
        api.upload(name, made_up(1), period_minutes=15)


def test_a_later_message_may_repeat_the_first_but_not_contradict_it(api):
    first = pb.UploadCurvesRequest(market=api.new_market())
    assert counts(api.markets.UploadCurves(iter([first, first]))) == (0, 0, 0)
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="validate_only"):
        api.markets.UploadCurves(iter([first, pb.UploadCurvesRequest(validate_only=True)]))


def test_a_late_retry_gets_the_first_answer_and_undoes_nothing(api):
    name = api.new_market(made_up(1, seed=5), trading_weekdays=[1, 2])
    first = api.upload(name, made_up(2), request_id="once")
    api.upload(name, made_up(2, seed=1))
    assert api.upload(name, made_up(2), request_id="once") == first
    assert counts(api.upload(name, made_up(2, seed=1))) == (0, 0, 4)
    with refused("INVALID_ARGUMENT", "REQUEST_ID_REUSED"):
        api.upload(name, made_up(2, seed=2), request_id="once")


def test_retries_that_race_take_effect_once(api):
    name = api.new_market() + "-new"
    with ThreadPoolExecutor(6) as pool:
        answers = list(
            pool.map(
                lambda _: api.upload(name, made_up(9), create_market=True, request_id="r"), range(6)
            )
        )
    assert [counts(answer) for answer in answers] == [(18, 0, 0)] * 6
    assert api.market(name).data_version == 1


def test_an_upload_that_is_cut_off_stores_nothing(shared_server, api):
    name, never = api.new_market(), threading.Event()

    def calls(kind):
        return shared_server.metric(f"grpc_server_{kind}_total", grpc_method="UploadCurves")

    def stalled():
        yield pb.UploadCurvesRequest(market=name, curves=made_up(1))
        never.wait()

    before = calls("started")
    uploads = [api.markets.UploadCurves.future(stalled()) for _ in range(30)]
    wait_until(lambda: calls("started") == before + 30)
    for upload in uploads:
        upload.cancel()
    never.set()
    wait_until(lambda: calls("handled") == before + 30)
    assert api.market(name).data_version == 0


def test_an_end_of_stream_that_turns_out_a_cancellation_is_no_upload():
    """Over a socket gRPC does this about once in a hundred cancellations; here, every time."""
    messages = MagicMock()
    messages.__iter__.return_value = iter(())
    messages.__next__.side_effect = [pb.UploadCurvesRequest(curves=made_up(1)), grpc.RpcError()]
    with pytest.raises(grpc.RpcError), UploadReader(Limits()).read(messages, MagicMock()):
        pass


def test_a_stream_that_ends_at_another_count_than_it_states_stores_nothing(api):
    name = api.new_market()
    for stated in (0, 49, 51):
        with refused("INVALID_ARGUMENT", "CURVE_COUNT_MISMATCH", "50 curves", field="curve_count"):
            api.upload(name, made_up(25), curve_count=stated, request_id="r")
    assert api.market(name).data_version == 0
    assert counts(api.upload(name, made_up(25), curve_count=50, request_id="r")) == (50, 0, 0)
