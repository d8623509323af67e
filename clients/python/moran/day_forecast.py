"""Questions about all periods of one future day."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from moran import plots
from moran._rpc import wire
from moran._rpc.calls import Mode, call
from moran._types import FilePath
from moran.errors import InvalidArgumentError
from moran.forecast import Question
from moran.results.basis import read_and_warn
from moran.results.days import DayPrices, read_day
from moran.results.scenarios import DayScenarios, read_day_run
from moran.v1 import forecast_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ALL = 2**31 - 1


class DayForecast(Question[Mode]):
    """One future day of a group. Make it with `Group.forecast`.

    Like a `Forecast`, it holds the question, not the answers. All calls read the same scenarios
    until new curves or a new fit arrive.
    """

    @call
    async def prices(
        self,
        *,
        blocks: Mapping[str, str] | None = None,
        spreads: Iterable[tuple[str, str]] = (),
        level: float = 0.95,
        quantiles: Iterable[float] = (),
    ) -> DayPrices:
        """The price and volume of each period, of the whole day ("base") and of blocks.

        Args:
            blocks: Periods by name, as labels, ranges or clock times:
                {"peak": "17-40", "night": "1-12,45-48", "day": "08:00-20:00"}.
            spreads: Pairs of blocks, such as [("peak", "base")]: the first less the second.
        """
        pairs = list(spreads)
        if not isinstance(blocks, Mapping | None):
            raise InvalidArgumentError('blocks takes periods by name, such as {"peak": "17-40"}')
        if any(isinstance(pair, str) or len(pair) != 2 for pair in pairs):
            raise InvalidArgumentError('spreads takes pairs of blocks, such as [("peak", "base")]')
        probabilities = list(quantiles)
        answer = await self._ask(
            level=level,
            probabilities=probabilities,
            blocks=[{"name": name, "periods": periods} for name, periods in (blocks or {}).items()],
            spreads=[{"first": first, "second": second} for first, second in pairs],
        )
        return read_day(answer, probabilities)

    @call
    async def scenarios(self, count: int | None = None) -> DayScenarios:
        """The scenarios behind `prices`, or the first `count` of them."""
        answer = await self._ask(scenario_count=_ALL if count is None else count)
        read_and_warn(answer.basis)
        return DayScenarios([read_day_run(answer)])

    @call
    async def plot(
        self, path: FilePath | None = None, *, level: float = 0.95, scenarios: int = 5
    ) -> "Figure":
        """Draw the fan of prices by clock time, with the last day's prices and a few scenarios."""
        inner = plots.fan_quantiles(level)
        answer = await self._ask(level=level, probabilities=inner, scenario_count=scenarios)
        day, drawn = read_day(answer, inner), read_day_run(answer).prices
        return await self._transport.compute(lambda: plots.day(day, drawn, path))

    async def _ask(self, **fields: Any) -> forecast_pb2.ForecastDayResponse:
        request = wire.build(forecast_pb2.ForecastDayRequest, query=self._query, **fields)
        answer: forecast_pb2.ForecastDayResponse = await self._transport.pages(request)
        return answer
