"""PlanningService."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from moran.v1 import forecast_pb2
from moran.v1 import planning_pb2 as pb
from moran_engine.notices import Notice
from moran_engine.planning import Auctions, Levels, clear_book
from moran_service.api.messages import bid_columns, fields
from moran_service.api.messages import forecasts as messages
from moran_service.api.messages.plans import cash_message, outcome_message, plan_settings
from moran_service.api.transport.call import Call
from moran_service.limits import Limits
from moran_service.usecases.answers.planning import Planning
from moran_service.usecases.answers.queries import Basis
from moran_service.usecases.refusals import blamed_on


@dataclass(frozen=True)
class PlanningService:
    planning: Planning
    limits: Limits

    def ForecastBook(self, request: pb.ForecastBookRequest, call: Call) -> pb.ForecastBookResponse:
        name = call.market_or_group(request.query.market, "query.market")
        levels = self._levels(request, fields.optional_level(request, "risk_level"))
        bids = bid_columns.read(request.book, "book")
        auctions, basis = self._auctions(request.query, name, call)
        book = self.planning.book(bids, auctions, basis, call.work)
        outcome = outcome_message(book, clear_book(auctions, book, levels))
        heading = _heading(basis, auctions, levels, auctions.impact_notices(book) if book else ())
        return pb.ForecastBookResponse(**heading, outcome=outcome)

    def ForecastPlan(self, request: pb.ForecastPlanRequest, call: Call) -> pb.ForecastPlanResponse:
        name = call.market_or_group(request.query.market, "query.market")
        settings = plan_settings(request.plan, "plan", self.limits)
        levels = self._levels(request, settings.risk_level)
        auctions, basis = self._auctions(request.query, name, call)
        with blamed_on("plan.storage" if settings.storage else "plan.volume"):
            plan = self.planning.plan(auctions, settings, levels, call.work)
        return pb.ForecastPlanResponse(
            **_heading(basis, auctions, levels, plan.notices),
            outcome=outcome_message(plan.book, plan.outcome),
            quantities=plan.quantities,
            charges=plan.charges,
            cycles=plan.cycles,
            outside_energy=messages.distribution(plan.outside_energy),
            cash=cash_message(plan.cash),
            gap=plan.gap,
        )

    def _levels(
        self, request: pb.ForecastBookRequest | pb.ForecastPlanRequest, risk_level: float
    ) -> Levels:
        return Levels(
            level=fields.optional_level(request),
            risk_level=risk_level,
            probabilities=fields.probabilities(request.probabilities, self.limits),
        )

    def _auctions(
        self, query: forecast_pb2.ForecastQuery, name: str, call: Call
    ) -> tuple[Auctions, Basis]:
        asked = messages.query(query, name)
        return self.planning.auctions(asked, call.work, messages.own_bids(query))


def _heading(
    basis: Basis, auctions: Auctions, levels: Levels, notices: Sequence[Notice] = ()
) -> dict[str, Any]:
    """The fields that both answers have."""
    units = auctions.units
    return {
        "basis": messages.basis(basis, (*units.notices, *notices)),
        "level": levels.level,
        "risk_level": levels.risk_level,
        "time_zone": basis.market.description.time_zone,
        "units": pb.Units(
            energy_unit=units.energy_unit, cash_unit=units.cash_unit, settled=units.settled
        ),
    }
