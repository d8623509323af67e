"""A gRPC server in front of a real one, which loses replies or refuses calls on request."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

_REFUSALS = {"shed": (8, "OVERLOADED"), "start": (14, "STARTING")}


class Relay(grpc.GenericRpcHandler):
    """`faults[method]` lists what befalls its next calls: "lose", "shed", "start", "hang"."""

    def __init__(self, channel):
        self.channel, self.faults, self.calls, self.address = channel, {}, [], None

    def service(self, details):
        def relay(requests, context):
            method, requests = details.method.rpartition("/")[2], list(requests)
            self.calls.append(method)
            fault = self.faults[method].pop(0) if self.faults.get(method) else None
            if fault in _REFUSALS:
                code, reason = _REFUSALS[fault]
                status = status_pb2.Status(code=code, message="the server is busy")
                status.details.add().Pack(error_details_pb2.ErrorInfo(reason=reason))
                context.abort_with_status(rpc_status.to_status(status))
            if fault == "hang":
                ended = threading.Event()
                if context.add_callback(ended.set):
                    ended.wait()
                return
            call = self.channel.stream_stream(details.method)(iter(requests))
            context.add_callback(call.cancel)
            try:
                for reply in call:
                    if fault == "lose":
                        context.abort(grpc.StatusCode.UNAVAILABLE, "the reply was lost")
                    yield reply
            except grpc.RpcError as error:
                context.set_trailing_metadata(error.trailing_metadata())
                context.abort(error.code(), error.details())

        return grpc.stream_stream_rpc_method_handler(relay)


@contextlib.contextmanager
def relay_to(address):
    with grpc.insecure_channel(address) as channel, ThreadPoolExecutor(4) as pool:
        relay = Relay(channel)
        server = grpc.server(pool, handlers=[relay])
        relay.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        try:
            yield relay
        finally:
            server.stop(None).wait()
