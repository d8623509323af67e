"""The answer about a whole day, read from its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from weakref import WeakKeyDictionary

import numpy as np

from moran.v1 import forecast_pb2 as pb
from moran_engine.arrays import Floats
from moran_engine.forecast.blocks import block_periods, block_price, daily_spread
from moran_engine.forecast.distribution import describe_trades
from moran_service.api.messages import fields
from moran_service.api.messages.forecasts import basis, distribution
from moran_service.api.messages.paging import Page, position
from moran_service.errors import invalid, quoted
from moran_service.limits import MIB, Limits
from moran_service.usecases.answers.drawing import DayPrices
from moran_service.usecases.refusals import blamed_on

BASE = "base"

_PAGE_BYTES = 4 * MIB - 1024  # what a default client takes, less room for the page token
_BYTES_AN_AUCTION = 16  # a price and a volume
_BYTES_A_SCENARIO = 12  # beside those: tags and lengths
_REMEMBERED, _MOST_REMEMBERED_BYTES = 4, 2**16

_summaries = WeakKeyDictionary[DayPrices, dict[bytes, pb.ForecastDayResponse]]()


def check(request: pb.ForecastDayRequest, limits: Limits) -> None:
    """What can be refused before any draw is made."""
    limits.require("max_bids", len(request.blocks) + len(request.spreads), "blocks and spreads")
    if request.scenario_count < 0:
        raise invalid("scenario_count", "may not be negative")
    names = {BASE}
    for row, block in enumerate(request.blocks):
        fields.label(block.periods, f"blocks[{row}].periods", 1000, row=row)
        if not fields.label(block.name, f"blocks[{row}].name", row=row) or block.name in names:
            raise invalid(
                f"blocks[{row}].name", f"must be a new name, not {quoted(block.name)}", row=row
            )
        names.add(block.name)
    for row, spread in enumerate(request.spreads):
        for name in (spread.first, spread.second):
            if name not in names:
                known = ", ".join(sorted(names))
                raise invalid(
                    f"spreads[{row}]", f"names {quoted(name)}, but the blocks are {known}", row=row
                )


def answer(
    request: pb.ForecastDayRequest, day: DayPrices, level: float, probabilities: Sequence[float]
) -> pb.ForecastDayResponse:
    found, prices, volumes = day.basis, day.scenarios.prices, day.scenarios.volumes
    scope = f"{found.fit} {found.market.data_version} {found.origin} {found.target}"
    scope += found.data_digest * found.without_own_bids
    pages = Page(_Paged(request.page_token), f"{scope} {found.draws} {found.seed}", len(prices))
    first = pages.cursor(position)
    message = pb.ForecastDayResponse()
    if first is None:
        first = 0
        message.MergeFrom(_remembered_summary(request, day, level, probabilities))
    if (room := _PAGE_BYTES - message.ByteSize()) < 0:
        raise invalid("blocks", "make the answer larger than 4 MiB; ask for fewer at a time")
    wanted = range(first, min(request.scenario_count, len(prices)))
    rows = wanted[: room // (_BYTES_AN_AUCTION * prices.shape[1] + _BYTES_A_SCENARIO)]
    if len(rows) < len(wanted):
        message.next_page_token = pages.token(str(first + len(rows)))
    for row in rows:
        message.scenarios.add(prices=prices[row].tolist(), volumes=volumes[row].tolist())
    return message


@dataclass
class _Paged:
    page_token: str
    page_size: int = 0


def _remembered_summary(
    request: pb.ForecastDayRequest, day: DayPrices, level: float, probabilities: Sequence[float]
) -> pb.ForecastDayResponse:
    """The latest few are kept for as long as the draws live."""
    asked = pb.ForecastDayRequest(
        level=level, probabilities=probabilities, blocks=request.blocks, spreads=request.spreads
    ).SerializeToString()
    known = _summaries.get(day, {})
    if asked in known:
        return known[asked]
    summary = _summary(request, day, level, probabilities)
    if summary.ByteSize() <= _MOST_REMEMBERED_BYTES:
        _summaries[day] = dict([*known.items(), (asked, summary)][-_REMEMBERED:])
    return summary


def _summary(
    request: pb.ForecastDayRequest, day: DayPrices, level: float, probabilities: Sequence[float]
) -> pb.ForecastDayResponse:
    def described(values: Floats) -> dict[str, object] | None:
        return distribution(describe_trades(values, level, probabilities))

    periods, prices, volumes = day.scenarios.periods, day.scenarios.prices, day.scenarios.volumes
    message = pb.ForecastDayResponse(
        basis=basis(day.basis),
        level=level,
        time_zone=day.basis.market.description.time_zone,
        daily_spread=described(daily_spread(prices)),
    )
    for period, price, volume in zip(periods, prices.T, volumes.T, strict=True):
        message.periods.add(
            **fields.period_fields(period),
            price=described(price),
            volume=described(volume),
            no_trade_probability=float((volume == 0).mean()),
            last_price=day.last_prices.get(period.label),
        )
    held = {BASE: np.ones(len(periods), bool)}
    for row, block in enumerate(request.blocks):
        with blamed_on(f"blocks[{row}].periods"):
            held[block.name] = block_periods(block.periods, day.usual_periods, periods)
    by_block = {name: block_price(prices[:, chosen]) for name, chosen in held.items()}
    for name, chosen in held.items():
        message.blocks.add(
            name=name,
            periods=[period.label for period in compress(periods, chosen)],
            price=described(by_block[name]),
            volume=described(block_price(volumes[:, chosen])),
        )
    for spread in request.spreads:
        difference = by_block[spread.first] - by_block[spread.second]
        message.spreads.add(first=spread.first, second=spread.second, price=described(difference))
    return message
