"""The client finds each RPC from its request, so the protos must keep to what it assumes."""

import importlib
import pkgutil
from types import SimpleNamespace

import pytest

import moran.v1
from moran._rpc.methods import method_of
from moran.v1 import backtest_pb2, fit_pb2, market_pb2


def generated_calls():
    """What the generated stubs of all proto files ask of a channel."""
    calls = []

    def recorder(kind):
        def record(path, request_serializer, response_deserializer, **_):
            calls.append((kind, path, response_deserializer(b"")))

        return record

    kinds = ("unary_unary", "unary_stream", "stream_unary", "stream_stream")
    channel = SimpleNamespace(**{kind: recorder(kind) for kind in kinds})
    requests = []
    for found in pkgutil.iter_modules(moran.v1.__path__, "moran.v1."):
        if found.name.endswith("_pb2"):
            messages = importlib.import_module(found.name)
            for name, service in messages.DESCRIPTOR.services_by_name.items():
                getattr(importlib.import_module(f"{found.name}_grpc"), f"{name}Stub")(channel)
                requests += [getattr(messages, rpc.input_type.name) for rpc in service.methods]
    return list(zip(requests, calls, strict=True))


def test_every_rpc_is_called_as_its_generated_stub_calls_it():
    calls = generated_calls()
    assert len(calls) >= 30
    for request, (kind, path, reply) in calls:
        channel = SimpleNamespace(**{kind: lambda path, _, read: (path, type(read(b"")))})
        assert method_of(request()).bind(channel) == (path, type(reply))


@pytest.mark.parametrize(
    ("request_type", "repeatable"),
    [
        (market_pb2.GetMarketRequest, True),
        (market_pb2.UploadCurvesRequest, True),
        (fit_pb2.CreateFitJobRequest, True),
        (fit_pb2.CancelFitJobRequest, True),
        (market_pb2.CreateMarketRequest, False),
        (market_pb2.DeleteCurvesRequest, False),
        (backtest_pb2.DeleteBacktestJobRequest, False),
    ],
)
def test_only_deletes_and_creates_without_an_id_are_never_repeated(request_type, repeatable):
    assert method_of(request_type()).repeatable is repeatable


def test_a_message_that_is_no_request_is_refused():
    with pytest.raises(TypeError, match=r"0 RPCs .* take a Market,"):
        method_of(market_pb2.Market())
