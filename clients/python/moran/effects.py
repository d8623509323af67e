"""The effects of all of a fit's covariates, as a table and as a picture."""

import datetime
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from moran import plots
from moran._notices.notice import Notice
from moran._rpc import wire
from moran._types import FilePath
from moran.display import html_tables, notation
from moran.display.tables import Tabular, columns_of_records
from moran.results.basis import read_and_warn
from moran.results.effects import CHANGES, CovariateEffect, read_effect
from moran.v1 import effect_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class CovariateEffects(Tabular):
    """The effects of a fit's covariates. As a table, it has a row for each value of each effect.

    Attributes:
        market: The id of the market or group.
        origin: The last day whose curves or published price were known.
        effects: By covariate, and for a group then in the order of its periods.
        notices: Reasons to trust them less; `warnings` has their messages.
    """

    market: str
    fit: str
    origin: datetime.date
    price_unit: str
    quantity_unit: str
    warnings: tuple[str, ...]
    effects: tuple[CovariateEffect, ...] = field(repr=False)
    message: effect_pb2.ListCovariateEffectsResponse = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, list[Any]]:
        records = []
        for effect in self.effects:
            key = {"market": self.market, "origin": self.origin, "covariate": effect.covariate}
            if wire.is_group(self.fit):
                key |= {"period": effect.period, "start": notation.clock(effect.start)}
            changes = {name: getattr(effect, name) for name in CHANGES}
            records += [
                key
                | {"value": value, "reference": effect.reference}
                | {name: None if one is None else float(one[row]) for name, one in changes.items()}
                for row, value in enumerate(effect.values.tolist())
            ]
        return columns_of_records(records)

    def _repr_html_(self) -> str:
        units = notation.units(self.price_unit, self.quantity_unit)
        return html_tables.of_columns(self.to_dict(), [units], self.warnings)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw each covariate's effect on the price; for a group, in a few periods of the day."""
        units = self.price_unit, self.quantity_unit
        return plots.covariate_effects(
            self.fit, self.origin, self.effects, units, self.warnings, path
        )


def read_effects(message: effect_pb2.ListCovariateEffectsResponse) -> CovariateEffects:
    return CovariateEffects(
        market=wire.owner_id(message.fit),
        fit=message.fit,
        origin=wire.day(message.origin),
        price_unit=message.price_unit,
        quantity_unit=message.quantity_unit,
        warnings=tuple(message.warnings),
        effects=tuple(map(read_effect, message.effects)),
        message=message,
        notices=read_and_warn(message),
    )
