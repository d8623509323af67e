"""What a forecast rests on."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from moran._notices.issuing import warn
from moran._notices.notice import Notice, codes, fill_notices, read_notices
from moran._rpc import wire
from moran.display import html_tables, notation
from moran.display.tables import Table, Tabular, columns_of_records
from moran.v1 import forecast_pb2, settings_pb2


@dataclass(frozen=True)
class Basis:
    """What an answer rests on. The same basis gives the same answer.

    Attributes:
        market: The id of the market, or of the group whose day was forecast.
        fit: The name of the fit job.
        origin: The last day whose curves or published price were known.
        target: The day forecast, `horizon` trading days later.
        warnings: The messages of `notices`.
        model_version: Rises with each release in which the same fit and data give other draws.
        data_digest: Of the data that was read. Unlike `data_version`, it never comes again for
            other data, as after a restore. `fit_digest` is the same for the fit.
        last_curves: The last day with curves: the origin, unless that has only its price.
        without_own_bids: Whether the caller's past bids were taken out. Curves, and prices
            without bids, are then those of the market without the caller.
        notices: Reasons to trust the answer less. Each is also issued as a `MoranWarning`.
        impact: What the price impact of any orders rests on: "curves" alone, the market's stated
            "factor", or its "depth".
    """

    market: str
    fit: str
    model: str
    origin: datetime.date
    target: datetime.date
    horizon: int
    draws: int
    seed: int
    data_version: int
    price_unit: str
    quantity_unit: str
    warnings: tuple[str, ...]
    model_version: int = 0
    data_digest: str = ""
    fit_digest: str = ""
    last_curves: datetime.date | None = None
    without_own_bids: bool = False
    notices: tuple[Notice, ...] = ()
    impact: str = "curves"


class Answer(Tabular):
    """A forecast's answer as a table, which has a `basis`."""

    def with_basis(self) -> Table:
        """The same rows, each followed by those fields of its basis that it lacks."""
        columns = self.to_dict()
        rows = len(next(iter(columns.values())))
        added = columns_of_records([_basis_columns(one) for one in self._bases(rows)])
        columns |= {name: column for name, column in added.items() if name not in columns}
        return Table(list(columns), zip(*columns.values(), strict=True))

    def _bases(self, rows: int) -> Sequence[Basis | None]:
        return [vars(self)["basis"]] * rows

    def _repr_html_(self) -> str:
        bases = [basis for basis in self._bases(1) if basis]
        notes = [notation.units(basis.price_unit, basis.quantity_unit) for basis in bases]
        notes += [notation.WITHOUT_OWN_BIDS for basis in bases if basis.without_own_bids]
        warnings = (warning for basis in bases for warning in basis.warnings)
        return html_tables.of_columns(self.to_dict(), dict.fromkeys(notes), dict.fromkeys(warnings))


def _basis_columns(basis: Basis | None) -> dict[str, Any]:
    if basis is None:
        return {}
    return vars(basis) | {
        "warnings": " | ".join(basis.warnings),
        "notices": " ".join(codes(basis.notices)),
    }


def read_and_warn(message: Any) -> tuple[Notice, ...]:
    """The notices of a basis, or of another message that has both them and `warnings`."""
    fill_notices(message)
    notices = read_notices(message.notices)
    warn(notices)
    return notices


def read_basis(message: forecast_pb2.ForecastBasis) -> Basis:
    return Basis(
        market=wire.owner_id(message.fit),
        fit=message.fit,
        model=wire.from_enum(settings_pb2.Model, message.model),
        origin=wire.day(message.origin),
        target=wire.day(message.target),
        horizon=message.horizon,
        draws=message.draws,
        seed=message.seed,
        data_version=message.data_version,
        price_unit=message.price_unit,
        quantity_unit=message.quantity_unit,
        warnings=tuple(message.warnings),
        model_version=message.model_version,
        data_digest=message.data_digest,
        fit_digest=message.fit_digest,
        last_curves=wire.day(message.last_curves or message.origin),
        without_own_bids=message.without_own_bids,
        notices=read_and_warn(message),
        # An older server knows only the curves.
        impact=wire.from_enum(
            forecast_pb2.ImpactSource, message.impact or forecast_pb2.IMPACT_SOURCE_CURVES
        ),
    )


def key_columns(basis: Basis) -> dict[str, Any]:
    """The columns that tell one forecast's rows from another's."""
    return {name: getattr(basis, name) for name in ("market", "origin", "target", "horizon")}
