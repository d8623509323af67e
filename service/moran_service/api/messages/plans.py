"""What to plan for, to and from its message; and what a book comes to, as a message."""

from collections.abc import Sequence
from typing import Any

from moran.v1 import planning_pb2 as pb
from moran_engine.planning import (
    BookBid,
    BookOutcome,
    Cash,
    FlexibleVolume,
    PeriodLimits,
    PlanSettings,
    Storage,
)
from moran_service.api.messages import fields
from moran_service.api.messages.forecasts import distribution
from moran_service.api.messages.settings import given
from moran_service.limits import Limits
from moran_service.store.codec import Json, encode
from moran_service.usecases.refusals import blamed_on


def plan_settings(message: pb.PlanSettings, field: str, limits: Limits) -> PlanSettings:
    chosen = given(message)
    if message.HasField("storage"):
        with blamed_on(f"{field}.storage"):
            required = dict.fromkeys(("power", "energy", "efficiency"), 0.0)
            chosen["storage"] = Storage(**required | given(message.storage))
    if message.HasField("volume"):
        chosen["volume"] = _volume(message.volume, f"{field}.volume", limits)
    with blamed_on(field):
        return PlanSettings(**chosen)


def plan_message(settings: PlanSettings) -> Json:
    encoded = encode(settings)
    if settings.volume:
        encoded["volume"]["side"] = fields.SIDE_NUMBERS[settings.volume.side]
    return encoded


def _volume(message: pb.FlexibleVolume, field: str, limits: Limits) -> FlexibleVolume:
    limits.require("max_bids", len(message.limits), f"{field}.limits")
    bounds = []
    for row, one in enumerate(message.limits):
        fields.label(one.periods, f"{field}.limits[{row}].periods", 1000, row=row)
        with blamed_on(f"{field}.limits[{row}]"):
            bounds.append(PeriodLimits(**given(one)))
    side, outside = fields.side(message.side, f"{field}.side"), given(message).get("outside_price")
    with blamed_on(field):
        return FlexibleVolume(side, message.total, tuple(bounds), outside)


def outcome_message(book: Sequence[BookBid], found: BookOutcome) -> pb.BookOutcome:
    return pb.BookOutcome(
        bids={
            "periods": [label for label, _ in book if label],
            "sides": [fields.SIDE_NUMBERS[bid.side] for _, bid in book],
            "prices": [bid.price for _, bid in book],
            "quantities": [bid.quantity for _, bid in book],
        },
        fills={
            "probabilities": [fill.probability for fill in found.fills],
            "full_probabilities": [fill.full_probability for fill in found.fills],
            "expected_quantities": [fill.expected_quantity for fill in found.fills],
        },
        periods=[
            {
                **fields.period_fields(one.period),
                "price": distribution(one.price),
                "price_without_bids": distribution(one.price_without_bids),
                "price_shift": distribution(one.price_shift),
                "quantity": distribution(one.quantity),
            }
            for one in found.periods
        ],
        bought=distribution(found.bought),
        sold=distribution(found.sold),
        energy=distribution(found.energy),
        cash=cash_message(found.cash),
    )


def cash_message(cash: Cash) -> dict[str, Any]:
    return vars(cash) | {"distribution": distribution(cash.distribution)}
