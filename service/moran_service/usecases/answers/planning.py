"""Books and plans on the cached draws of a market or a group."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from moran_engine.auction import Bid, Side
from moran_engine.planning import (
    Auctions,
    BookBid,
    Levels,
    Plan,
    PlanSettings,
    make_plan,
)
from moran_engine.planning.plans import MOST_CELLS
from moran_service.errors import invalid
from moran_service.store.markets import is_group
from moran_service.usecases.answers.bids import BidColumns, PastBids, own_period
from moran_service.usecases.answers.forecasts import Forecasts
from moran_service.usecases.answers.queries import Basis, Query
from moran_service.usecases.capacity import costs
from moran_service.usecases.capacity.shares import Work
from moran_service.usecases.data.markets import beyond_price_range

_MOST_ORDERS = 200  # that a plan tries on one side of a period


@dataclass(frozen=True)
class Planning:
    forecasts: Forecasts

    def auctions(self, query: Query, work: Work, own: PastBids | None) -> tuple[Auctions, Basis]:
        if is_group(query.market):
            day = self.forecasts.day(query, work, own)
            rules = day.basis.market.description
            units = rules.price_unit, rules.quantity_unit
            depths = day.scenarios.depths
            return Auctions.of_day(day.forecast, depths, *units, work), day.basis
        draws = self.forecasts.draws(query, work, own)
        rules = draws.basis.market.description
        self.forecasts.cache.memory.reserve(work, costs.of_sorting(draws.forecast))
        units = rules.price_unit, rules.quantity_unit
        return Auctions.of_market(draws.forecast, *units, rules.period_minutes, work), draws.basis

    def book(self, bids: BidColumns, auctions: Auctions, basis: Basis, work: Work) -> list[BookBid]:
        """The bids as the engine takes them, if the target's auctions would."""
        market, prices = basis.market, bids.prices.tolist()
        bids.check_units(market.description)
        if (other := bids.days != basis.target.toordinal()).any():
            row = int(other.argmax())
            problem = (
                f"is {date.fromordinal(bids.days[row])}, but the day forecast is {basis.target}; "
                "name the book's day as the target, or leave its dates out"
            )
            raise invalid(f"{bids.field}.dates[{row}]", problem, row=row)
        for row, price in enumerate(prices):
            if not market.description.allows(price, basis.target):
                raise beyond_price_range(market.description, f"{bids.field}.prices[{row}]", row)
        if market.is_group:
            places = bids.places(auctions.periods)
        else:
            places = bids.places(own_period(market), market.period)
        most = int(np.bincount(places).max(initial=0))
        self.forecasts.limits.require("max_bids", most, bids.field)
        self.forecasts.cache.memory.reserve(work, costs.of_planning(auctions, most))
        labels = [period.label for period in auctions.periods]
        return [
            BookBid(labels[place], Bid(Side.DEMAND if size > 0 else Side.SUPPLY, price, abs(size)))
            for place, price, size in zip(
                places.tolist(), prices, bids.quantities.tolist(), strict=True
            )
        ]

    def plan(self, auctions: Auctions, settings: PlanSettings, levels: Levels, work: Work) -> Plan:
        tables = MOST_CELLS if settings.caution else 0
        self.forecasts.cache.memory.reserve(work, costs.of_planning(auctions, _MOST_ORDERS, tables))
        return make_plan(auctions, settings, levels.level, tuple(levels.probabilities))
