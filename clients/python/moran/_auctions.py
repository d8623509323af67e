"""What a market and a group have in common: curves, known values, fits and backtests."""

import uuid
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from moran import _uploads, _wire
from moran._calls import Handle, Mode, call
from moran._transport import Transport
from moran._types import Side
from moran._wire import Day
from moran.errors import InvalidArgumentError
from moran.jobs import BacktestJob, FitJob
from moran.results.curves import History, read_history
from moran.results.markets import read_known_values
from moran.settings import FitSettings, settings_message
from moran.tables import Table
from moran.v1 import auction_pb2, backtest_pb2, fit_pb2, forecast_pb2, market_pb2


class Auctions(Handle[Mode]):
    """A series of daily auctions on the server.

    Attributes:
        name: Its full name, "markets/ID" or "groups/ID".
    """

    def __init__(self, transport: Transport, name: str) -> None:
        super().__init__(transport)
        self.name = name
        self.id = name.partition("/")[2]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}>"

    @call
    async def delete_curves(self, first: Day, last: Day) -> int:
        """Delete the curves from `first` to `last`, both included. Returns how many there were."""
        request = market_pb2.DeleteCurvesRequest(
            market=self.name, first_date=_wire.iso(first), last_date=_wire.iso(last)
        )
        answer: market_pb2.DeleteCurvesResponse = await self._transport.call(request)
        return answer.deleted_count

    @call
    async def set_first_jumps(self, side: Side, values: Mapping[Any, float | None]) -> int:
        """Store the quantity that takes any price. Returns how many values changed.

        A market's values go by date, and a group's by (date, label).
        """
        number = _wire.to_enum(auction_pb2.Side, side, "side")
        return await self._set_known(_uploads.known_values(values, first_jump=number))

    @call
    async def known_values(self) -> Table:
        """The covariates and first jumps: date, kind, name (a first jump's side) and value.

        A group's also have a period, which is empty for a value of the whole group.
        """
        request = market_pb2.ListKnownValuesRequest(market=self.name)
        pages = await self._transport.pages(request)
        return read_known_values(pages, by_period=_wire.is_group(self.name))

    @call
    async def fit(
        self,
        *,
        as_of: Day | None = None,
        request_id: str | None = None,
        **settings: Unpack[FitSettings],
    ) -> FitJob[Mode]:
        """Queue a fit, by default of the anchored model, to the curves up to `as_of`."""
        request = fit_pb2.CreateFitJobRequest(
            market=self.name,
            settings=settings_message(settings),
            request_id=request_id or new_request_id(),
            as_of=_wire.iso(as_of),
        )
        return FitJob(self._transport, await self._transport.call(request))

    def _query(
        self,
        horizon: int | None,
        target: Day | None,
        as_of: Day | None,
        fit: FitJob[Any] | str | None,
        draws: int | None,
        seed: int | None,
    ) -> forecast_pb2.ForecastQuery:
        if horizon is not None and target is not None:
            raise InvalidArgumentError("give a horizon or a target day, not both")
        return _wire.build(
            forecast_pb2.ForecastQuery,
            market=self.name,
            horizon=horizon,
            target_date=_wire.iso(target),
            as_of=_wire.iso(as_of),
            fit=fit.name if isinstance(fit, FitJob) else fit,
            draws=draws,
            seed=seed,
        )

    async def _backtest(
        self,
        first: Day,
        last: Day,
        horizons: Iterable[int],
        settings: FitSettings,
        request_id: str | None,
        **fields: Any,
    ) -> BacktestJob[Mode]:
        plan = _wire.build(
            backtest_pb2.BacktestSettings,
            first_target=_wire.iso(first),
            last_target=_wire.iso(last),
            horizons=list(horizons),
            fit=settings_message(settings),
            **fields,
        )
        request = backtest_pb2.CreateBacktestJobRequest(
            market=self.name, settings=plan, request_id=request_id or new_request_id()
        )
        return BacktestJob(self._transport, await self._transport.call(request))

    async def _curves(
        self, market: str, first: Day | None, last: Day | None, side: Side | None = None
    ) -> History:
        request = _wire.build(
            market_pb2.ListCurvesRequest,
            market=market,
            side=_wire.to_enum(auction_pb2.Side, side, "side"),
            first_date=_wire.iso(first),
            last_date=_wire.iso(last),
        )
        return read_history(await self._transport.pages(request))

    async def _set_covariates(self, named: Mapping[str, Any]) -> int:
        return await self._set_known(
            known for name in named for known in _uploads.known_values(named[name], covariate=name)
        )

    async def _set_known(self, values: Iterable[market_pb2.KnownValue]) -> int:
        request = market_pb2.SetKnownValuesRequest(market=self.name, values=values)
        answer: market_pb2.SetKnownValuesResponse = await self._transport.call(request)
        return answer.changed_count


def new_request_id() -> str:
    return str(uuid.uuid4())
