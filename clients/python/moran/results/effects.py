"""What one covariate does to the price, and to demand and supply."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from moran._rpc import wire
from moran._types import Floats
from moran.display import notation
from moran.v1 import effect_pb2

CHANGES = ("price", "price_lower", "price_upper", "demand", "supply")
_HOURS_SHOWN = (3, 8, 12, 18)  # night, morning, noon and evening


@dataclass(frozen=True, eq=False)
class CovariateEffect:
    """What some values of one covariate add, against its median value, the `reference`.

    A value is taken to have lasted a few days, and all else to be as of late.

    Attributes:
        period: Its label, if a group was asked; `start` is its time on the wall clock, if known.
        values: Up to nine, rising across the past range. Each array below has an entry for each.
        price: The change in the price; None if the market does not clear. `price_lower` and
            `price_upper` hold 95%.
        demand: The change in the quantity bid at the price at which the market clears now; None
            if that side was not fitted. `supply` is the same for the quantity offered.
    """

    covariate: str
    period: str
    start: datetime.time | None
    reference: float
    values: Floats
    price: Floats | None
    price_lower: Floats | None
    price_upper: Floats | None
    demand: Floats | None
    supply: Floats | None


def in_brief(every: Sequence[CovariateEffect]) -> dict[str, list[CovariateEffect]]:
    """By covariate: a market's one effect, or a group's at night, morning, noon and evening."""
    found: dict[str, list[CovariateEffect]] = {}
    for effect in every:
        found.setdefault(effect.covariate, []).append(effect)
    return {name: _spread_over_day(effects) for name, effects in found.items()}


def period_name(effect: CovariateEffect) -> str:
    return notation.clock(effect.start) or f"Period {effect.period}"


def _spread_over_day(effects: list[CovariateEffect]) -> list[CovariateEffect]:
    """Periods of unknown start are taken to share the day evenly."""
    if len(effects) <= len(_HOURS_SHOWN):
        return effects
    starts = [
        one.start.hour + one.start.minute / 60 if one.start else 24 * row / len(effects)
        for row, one in enumerate(effects)
    ]
    rows = {max(sum(start <= hour for start in starts) - 1, 0) for hour in _HOURS_SHOWN}
    return [effects[row] for row in sorted(rows)]


def read_effect(message: effect_pb2.CovariateEffect) -> CovariateEffect:
    changes = {name: getattr(message, name) for name in CHANGES}
    return CovariateEffect(
        covariate=message.covariate,
        period=message.period,
        start=wire.clock_time(message.start),
        reference=message.reference,
        values=wire.floats(message.values),
        **{name: wire.floats(values) if values else None for name, values in changes.items()},
    )
