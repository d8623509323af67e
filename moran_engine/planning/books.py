"""A book of limit orders for any periods of a day, cleared in every scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Period, Side
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import Distribution, Fill
from moran_engine.forecast.distribution import describe_trades
from moran_engine.forecast.near_steps import Cleared
from moran_engine.planning.auctions import Auctions
from moran_engine.planning.risk import Cash, Levels

_WITHOUT_AND_WITH = np.array([0.0, 1.0])


class BookBid(NamedTuple):
    period: str  # its label; empty for a single market
    bid: Bid


@dataclass(frozen=True, kw_only=True)
class PeriodOutcome:
    """Prices count only the scenarios that trade, and are None if none does."""

    period: Period
    price: Distribution | None
    price_without_bids: Distribution | None
    price_shift: Distribution | None
    quantity: Distribution  # bought less sold


@dataclass(frozen=True, kw_only=True)
class BookOutcome:
    fills: tuple[Fill, ...]  # in the book's order
    periods: tuple[PeriodOutcome, ...]  # all of the day's
    bought: Distribution  # energy
    sold: Distribution  # energy
    energy: Distribution  # bought less sold
    cash: Cash


@dataclass(frozen=True, eq=False, kw_only=True)
class Settlement:
    """What a book comes to in each scenario."""

    prices: Floats  # (periods, draws) NaN without a trade
    prices_without_bids: Floats
    quantities: Floats  # (periods, draws) bought less sold
    bought: Floats  # (draws,) energy
    sold: Floats
    cash: Floats  # (draws,)
    fills: tuple[Fill, ...]

    @classmethod
    def of(cls, auctions: Auctions, book: Sequence[BookBid]) -> Self:
        shape, units = (len(auctions.periods), auctions.draws), auctions.units
        prices, traded = np.empty((2, *shape)), np.zeros((2, *shape))
        fills: dict[int, Fill] = {}
        for place, rows in enumerate(_rows_by_period(auctions.periods, book)):
            cleared = auctions.clear(place, [book[row].bid for row in rows], _WITHOUT_AND_WITH)
            prices[:, place] = cleared.prices.T
            with_bids = Cleared(*(np.ascontiguousarray(part[:, 1]) for part in cleared))
            for side, total in zip(Side, traded[:, place], strict=True):
                if own := {row: book[row].bid for row in rows if book[row].bid.side == side}:
                    limits, sizes = np.array([(b.price, b.quantity) for b in own.values()]).T
                    shares = with_bids.filled(side, limits[:, None])
                    total += sizes @ shares
                    fills.update(zip(own, Fill.of(sizes, shares), strict=True))
        quantities = traded[0] - traded[1]
        return cls(
            prices=prices[1],
            prices_without_bids=prices[0],
            quantities=quantities,
            bought=units.energy @ traded[0],
            sold=units.energy @ traded[1],
            cash=0.0 - units.cash * units.energy @ (quantities * np.nan_to_num(prices[1])),
            fills=tuple(fills[row] for row in range(len(book))),
        )

    def outcome(self, periods: Sequence[Period], levels: Levels) -> BookOutcome:
        def of_trades(prices: Floats) -> Distribution | None:
            return describe_trades(prices, levels.level, levels.probabilities)

        rows = zip(periods, self.prices, self.prices_without_bids, self.quantities, strict=True)
        return BookOutcome(
            fills=self.fills,
            periods=tuple(
                PeriodOutcome(
                    period=period,
                    price=of_trades(price),
                    price_without_bids=of_trades(without),
                    price_shift=of_trades(price - without),
                    quantity=levels.describe(quantity),
                )
                for period, price, without, quantity in rows
            ),
            bought=levels.describe(self.bought),
            sold=levels.describe(self.sold),
            energy=levels.describe(self.bought - self.sold),
            cash=Cash.of(self.cash, levels),
        )


def clear_book(
    auctions: Auctions, book: Sequence[BookBid], levels: Levels | None = None
) -> BookOutcome:
    """Each bid's prospects, the prices with and without the book, and the day's energy and cash."""
    return Settlement.of(auctions, book).outcome(auctions.periods, levels or Levels())


def _rows_by_period(periods: Sequence[Period], book: Sequence[BookBid]) -> list[list[int]]:
    rows: dict[str, list[int]] = {period.label: [] for period in periods}
    for row, (label, _) in enumerate(book):
        if label not in rows:
            first, last = periods[0].label, periods[-1].label
            known = f"the day's run from {first} to {last}" if first else "a market takes none"
            named = f"is for period {label[:40]!r}, which is not forecast" if label else None
            raise InvalidInputError(
                f"bid {row + 1} {named or 'names no period'}; {known}", field=f"book[{row}]"
            )
        rows[label].append(row)
    return list(rows.values())
