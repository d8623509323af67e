"""EffectService."""

from dataclasses import dataclass
from datetime import date

from moran.v1 import effect_pb2 as pb
from moran_engine.auction import Period
from moran_engine.forecast import CovariateEffect
from moran_service.api.messages import fields
from moran_service.api.messages.forecasts import named_fit
from moran_service.api.messages.notices import notice_fields
from moran_service.api.messages.paging import Page, position
from moran_service.api.transport.call import Call
from moran_service.usecases.answers.effects import Effects

_EFFECTS_A_PAGE = 4000  # each under 800 bytes


@dataclass(frozen=True)
class EffectService:
    effects: Effects

    def ListCovariateEffects(
        self, request: pb.ListCovariateEffectsRequest, call: Call
    ) -> pb.ListCovariateEffectsResponse:
        market = call.market_or_group(request.market)
        as_of = fields.day(request.as_of, "as_of") if request.as_of else date.max
        fit = named_fit(request.fit, market, "fit")
        found = self.effects.of_covariates(market, as_of, fit, call.work)
        scope = f"effects {found.fit} {found.market.data_version} {found.origin}"
        page = Page(request, scope, _EFFECTS_A_PAGE)
        first = page.cursor(position) or 0
        rows, token = page.split(range(first, len(found.effects)), lambda row: row + 1)
        effects = (found.effects[row] for row in rows)
        answer = pb.ListCovariateEffectsResponse(
            effects=[_effect_message(one, found.periods.get(one.period)) for one in effects],
            next_page_token=token,
        )
        if not first:
            answer.fit, answer.origin = str(found.fit), found.origin.isoformat()
            answer.price_unit = found.market.description.price_unit
            answer.quantity_unit = found.market.description.quantity_unit
            answer.MergeFrom(pb.ListCovariateEffectsResponse(**notice_fields(found.notices)))
        return answer


def _effect_message(effect: CovariateEffect, period: Period | None) -> pb.CovariateEffect:
    prices = {name: getattr(effect, name) for name in ("price", "price_lower", "price_upper")}
    return pb.CovariateEffect(
        covariate=effect.covariate,
        period=effect.period,
        start=fields.period_fields(period)["start"] if period else "",
        values=effect.values.tolist(),
        reference=effect.reference,
        **{name: changes.tolist() for name, changes in prices.items() if changes is not None},
        **{side.value: changes.tolist() for side, changes in effect.quantities.items()},
    )
