"""The two clients."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from google.protobuf.empty_pb2 import Empty
from google.protobuf.wrappers_pb2 import Int32Value

from moran._notices.fail_on import chosen_codes
from moran._rpc import methods, wire
from moran._rpc.calls import Async, Blocking, Handle, Mode, call
from moran._rpc.endpoint import resolve
from moran._rpc.transport import AsyncTransport, BlockingTransport, Transport
from moran._types import FilePath
from moran.backtests import BacktestJob
from moran.errors import InvalidArgumentError
from moran.forecast import Forecast, PriceQuestion, price_batch
from moran.group import Group
from moran.jobs import FitJob, JobState
from moran.market import Market
from moran.results.groups import GroupInfo, read_group
from moran.results.markets import MarketInfo, read_market
from moran.results.prices import Prices
from moran.v1 import backtest_pb2, fit_pb2, group_pb2, job_pb2, market_pb2


class _Client(Handle[Mode]):
    _transport_type: ClassVar[type[Transport]]

    def __init__(
        self,
        address: str | None = None,
        *,
        timeout: float = 60.0,
        retries: int = 5,
        tls: bool | None = None,
        ca_cert: FilePath | None = None,
        client_cert: FilePath | None = None,
        client_key: FilePath | None = None,
        server_name: str | None = None,
        token_file: FilePath | None = None,
        channel_options: Mapping[str, int | str] | None = None,
        fail_on: str | Iterable[str] | None = None,
    ) -> None:
        """Prepare a connection, which the first call opens.

        Args:
            address: HOST:PORT. Default: MORAN_SERVER, or 127.0.0.1:50051. Calls go in turn to
                all the addresses of HOST, or to a list of replicas: "IP:PORT,IP:PORT".
            timeout: The deadline of each call in seconds, retries included.
            retries: How often a call that is safe to repeat is sent again while the server is
                away or overloaded.
            tls: Encrypt. Default: if MORAN_TLS is 1, or any of the next four is set.
            ca_cert: The authority to trust. Default: MORAN_CA_CERT, or the public ones.
            client_cert: The certificate for mutual TLS. Default: MORAN_CLIENT_CERT.
            client_key: Its key. Default: MORAN_CLIENT_KEY.
            server_name: The name on the server's certificate, where it is not the address's
                host. Default: MORAN_SERVER_NAME.
            token_file: A file with the bearer token. Default: MORAN_TOKEN_FILE, or the token
                in MORAN_TOKEN. Without TLS, a token goes to loopback only.
            channel_options: gRPC's channel arguments by name. They override the client's own.
            fail_on: Codes of notices, or "any". A call that meets one runs to its end, so a push
                is stored whole, and then raises `NoticeError` instead of warning and returning.
        """
        if not 0 < timeout < math.inf:
            raise InvalidArgumentError("the timeout must be a finite number of seconds above zero")
        endpoint = resolve(
            address,
            tls=tls,
            ca_cert=ca_cert,
            client_cert=client_cert,
            client_key=client_key,
            server_name=server_name,
            token_file=token_file,
            channel_options=channel_options,
        )
        chosen = chosen_codes(() if fail_on is None else fail_on)
        super().__init__(self._transport_type(endpoint, timeout, retries, chosen))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.address}>"

    @property
    def address(self) -> str:
        """The server's host and port."""
        return self._transport.endpoint.address

    def market(self, market_id: str) -> Market[Mode]:
        """Name a market, which need not exist yet. This makes no call."""
        return Market(self._transport, market_id)

    @call
    async def markets(self) -> list[MarketInfo]:
        """All markets that the caller may read, by name."""
        request = market_pb2.ListMarketsRequest()
        pages: market_pb2.ListMarketsResponse = await self._transport.pages(request)
        return [read_market(market) for market in pages.markets]

    def group(self, group_id: str) -> Group[Mode]:
        """Name a group, the delivery periods of one day. It need not exist; this makes no call."""
        return Group(self._transport, group_id)

    @call
    async def groups(self) -> list[GroupInfo]:
        """All groups that the caller may read, by name."""
        request = group_pb2.ListGroupsRequest()
        pages: group_pb2.ListGroupsResponse = await self._transport.pages(request)
        return [read_group(group) for group in pages.groups]

    @call
    async def prices(self, questions: Iterable[Forecast[Any] | PriceQuestion]) -> Prices:
        """Price many markets, days or sets of bids in one call. Each succeeds or fails alone."""
        asked = (q if isinstance(q, PriceQuestion) else q.scenario() for q in questions)
        return await price_batch(self._transport, asked)

    @call
    async def fit_job(self, name: str) -> FitJob[Mode]:
        """Find a fit by its full name."""
        job = await self._transport.call(fit_pb2.GetFitJobRequest(name=name))
        return FitJob(self._transport, job)

    @call
    async def fit_jobs(
        self, market_id: str | None = None, *, state: JobState | None = None
    ) -> list[FitJob[Mode]]:
        """The fits of one market or of all, newest first.

        "groups/ID" gives those of a group, and "groups/-" those of all groups.
        """
        request = fit_pb2.ListFitJobsRequest(**_job_filter(market_id, state))
        pages: fit_pb2.ListFitJobsResponse = await self._transport.pages(request)
        return [FitJob(self._transport, job) for job in pages.fit_jobs]

    @call
    async def backtest_job(self, name: str) -> BacktestJob[Mode]:
        """Find a backtest by its full name."""
        request = backtest_pb2.GetBacktestJobRequest(name=name)
        job = await self._transport.call(request)
        return BacktestJob(self._transport, job)

    @call
    async def backtest_jobs(
        self, market_id: str | None = None, *, state: JobState | None = None
    ) -> list[BacktestJob[Mode]]:
        """The backtests of one market or of all, newest first. Groups are as in `fit_jobs`."""
        request = backtest_pb2.ListBacktestJobsRequest(**_job_filter(market_id, state))
        pages: backtest_pb2.ListBacktestJobsResponse = await self._transport.pages(request)
        return [BacktestJob(self._transport, job) for job in pages.backtest_jobs]

    @call
    async def is_serving(self) -> bool:
        """Ask the server's health check, once. Raises `UnavailableError` if nothing answers."""
        answer: Int32Value = await self._transport.call(Empty(), methods.HEALTH)
        return answer.value == methods.SERVING

    @call
    async def close(self) -> None:
        """Close the connection for good. Calls in progress end, and later ones are refused."""
        await self._transport.close()


class Client(_Client[Blocking]):
    """A connection to a Moran server. Threads may share it."""

    _transport_type = BlockingTransport

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class AsyncClient(_Client[Async]):
    """The same calls as `Client`, for asyncio: await each one that reaches the server."""

    _transport_type = AsyncTransport

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()


def _job_filter(market_id: str | None, state: JobState | None) -> dict[str, Any]:
    name = "-" if market_id is None else market_id
    return {
        "market": name if wire.is_group(name) else wire.market_name(name),
        "state": wire.to_enum(job_pb2.JobState, state, "state"),
    }
