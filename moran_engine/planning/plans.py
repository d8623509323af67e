"""The orders that earn the most on a day's scenarios, given what they do to the price.

Each period's cash is worked out for each quantity on a grid by clearing that order in every
scenario. Other bidders are taken not to react.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Side
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import Distribution
from moran_engine.forecast.distribution import require_level
from moran_engine.notices import Code, Notice, WithNotices, named_periods
from moran_engine.planning.auctions import Auctions, DeliveryDay
from moran_engine.planning.books import BookBid, BookOutcome, Settlement
from moran_engine.planning.caution import cautious_schedule
from moran_engine.planning.flexible import FlexibleVolume
from moran_engine.planning.risk import Cash, Levels
from moran_engine.planning.schedules import Grid
from moran_engine.planning.storage import Storage
from moran_engine.planning.terms import Terms

MOST_CELLS = 8_000_000  # scenarios x periods x quantities that a cautious plan is chosen on
_NEGLIGIBLE = 1e-6  # of an order: what a price taker believes that the market sees of it
_SURE = 0.99


@dataclass(frozen=True, kw_only=True)
class PlanSettings:
    """Exactly one of `storage` and `volume`."""

    storage: Storage | None = None
    volume: FlexibleVolume | None = None
    caution: float = 0.0  # the weight on the bad days' mean cash; the rest is on that of all days
    risk_level: float = 0.95  # the bad days are the other 5%

    def __post_init__(self) -> None:
        if (self.storage is None) == (self.volume is None):
            raise InvalidInputError(
                "a plan is for either a store or a flexible volume; give one", field="storage"
            )
        if not 0 <= self.caution <= 1:
            raise InvalidInputError(
                f"caution is {self.caution:g}, but must lie from 0 to 1", field="caution"
            )
        require_level("risk_level", self.risk_level)

    def terms(self, day: DeliveryDay) -> Terms:
        asset = self.storage or self.volume
        assert asset is not None
        return asset.terms(day)


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule:
    book: tuple[BookBid, ...]
    quantities: Floats  # (periods,) ordered; a sale is negative
    levels: Floats  # (periods,) after each
    gap: float


@dataclass(frozen=True, kw_only=True)
class Plan(WithNotices):
    book: tuple[BookBid, ...]
    quantities: tuple[float, ...]  # ordered in each of the day's periods; a sale is negative
    charges: tuple[float, ...]  # a store's, after each period
    cycles: float | None  # a store's
    outside_energy: Distribution | None  # what is left to trade at the outside price
    outcome: BookOutcome  # of the book in the auction
    cash: Cash  # the same, after the cost of cycles and the trade outside
    gap: float  # the most that another plan on the grid could add to the aim; 0 without caution
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()


def make_plan(
    auctions: Auctions,
    settings: PlanSettings,
    level: float = 0.95,
    probabilities: tuple[float, ...] = (),
) -> Plan:
    """The best plan and its prospects; intervals are central, at `level`."""
    levels = Levels(level=level, risk_level=settings.risk_level, probabilities=probabilities)
    terms, store, volume = settings.terms(auctions), settings.storage, settings.volume
    schedule = best_schedule(auctions, terms, settings.caution, settings.risk_level)
    settled = Settlement.of(auctions, schedule.book)
    sold = -(schedule.quantities * auctions.units.energy).clip(max=0).sum()
    outside = None
    if volume and volume.outside_price is not None:
        outside = levels.describe((volume.total - settled.bought - settled.sold).clip(0))
    return Plan(
        book=schedule.book,
        quantities=tuple(schedule.quantities.tolist()),
        charges=tuple(schedule.levels.tolist()) if store else (),
        cycles=float(sold / store.energy) + 0.0 if store else None,
        outside_energy=outside,
        outcome=settled.outcome(auctions.periods, levels),
        cash=Cash.of(terms.cash(settled), levels),
        gap=schedule.gap,
        notices=tuple(_notices(auctions, settings, terms, schedule, settled)),
    )


def best_schedule(
    auctions: Auctions,
    terms: Terms,
    caution: float = 0.0,
    risk_level: float = 0.95,
    *,
    price_taker: bool = False,
) -> Schedule:
    """A price taker plans as if its orders left the prices as they are."""
    limits, periods = terms.constraints, len(auctions.periods)
    grid = Grid.of(limits, terms.steps)
    energy = terms.energy(np.outer(grid.changes, np.ones(periods))).T
    draws = min(auctions.draws, max(MOST_CELLS // energy.size, 1)) if caution else 1
    cash = np.full((draws, *energy.shape), -np.inf)
    for place, (first, end) in enumerate(grid.allowed):
        drawn = _cash(auctions, terms, place, energy[place, first:end], price_taker)
        cash[:, place, first:end] = drawn[:draws] if caution else drawn.mean(axis=0)
    if caution:
        chosen, gap = cautious_schedule(grid, cash, caution, risk_level, auctions.checkpoint)
    else:
        chosen, gap = grid.best(cash[0]), 0.0
    changes = limits.met_by(grid.changes[chosen])
    # Twelve digits shed the grid's rounding, so that 2000 is not written 1999.9999999999998.
    exact = terms.energy(changes) / auctions.units.energy
    quantities = np.array([float(f"{quantity:.12g}") + 0.0 for quantity in exact])
    book = []
    for place in np.flatnonzero(quantities).tolist():
        side = Side.DEMAND if quantities[place] > 0 else Side.SUPPLY
        bid = Bid(side, _limit(auctions, terms, place, side), abs(float(quantities[place])))
        book.append(BookBid(auctions.periods[place].label, bid))
    levels = (limits.start + changes.cumsum()).round(9).clip(0, limits.capacity) + 0.0
    return Schedule(book=tuple(book), quantities=quantities, levels=levels, gap=gap)


def _limit(auctions: Auctions, terms: Terms, place: int, side: Side) -> float:
    if terms.outside_price is None:
        return auctions.any_price(place, side)
    floor, cap = (auctions.any_price(place, one) for one in (Side.SUPPLY, Side.DEMAND))
    return min(max(terms.outside_price, floor), cap)


def _cash(
    auctions: Auctions, terms: Terms, place: int, energy: Floats, price_taker: bool
) -> Floats:
    """(draws, orders) of one period's orders for `energy`, which is negative for a sale.

    What an order leaves unfilled is traded at the outside price, or else at its limit. So no plan
    gains from an order that it needs going unfilled.
    """
    units, cash = auctions.units, np.zeros((auctions.draws, len(energy)))
    for side, sign, beside in (
        (Side.DEMAND, 1, terms.cash_per_unit_bought),
        (Side.SUPPLY, -1, terms.cash_per_unit_sold),
    ):
        if len(own := np.flatnonzero(sign * energy > 0)):
            orders = slice(own[0], own[-1] + 1)
            amounts, limit = sign * energy[orders], _limit(auctions, terms, place, side)
            sizes = amounts / units.energy[place] * (_NEGLIGIBLE if price_taker else 1)
            cleared = auctions.clear(place, [Bid(side, limit, 1.0)], sizes)
            rest = limit if terms.outside_price is None else terms.outside_price
            filled = cleared.filled(side, limit)
            prices = rest + np.where(filled > 0, filled * (cleared.prices - rest), 0.0)
            cash[:, orders] = amounts * (beside - sign * units.cash * prices)
    return cash


def _notices(
    auctions: Auctions,
    settings: PlanSettings,
    terms: Terms,
    schedule: Schedule,
    settled: Settlement,
) -> Iterator[Notice]:
    yield from auctions.impact_notices(schedule.book)
    if settings.storage and auctions.units.energy_unit.startswith("quantity"):
        yield Notice.of(Code.STORE_UNIT_ASSUMED)
    unsure = [
        label
        for (label, _), fill in zip(schedule.book, settled.fills, strict=True)
        if fill.full_probability < _SURE
    ]
    if unsure and terms.outside_price is None:
        periods = list(filter(None, unsure))
        where = f" of {named_periods(periods)}" if periods else ""
        yield Notice.of(Code.ORDER_MAY_NOT_FILL, periods=periods, where=where)
