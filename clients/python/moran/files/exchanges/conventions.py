"""What an exchange's files do not say about themselves."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass

from moran.files.options import DateOrder, DecimalMark, Quantities


@dataclass(frozen=True)
class Exchange:
    """An exchange's conventions; an unknown exchange has none.

    Attributes:
        former_price_unit: The first day of `price_unit`, and the unit before it, if it changed.
        system_area: What its area column holds for the system curve.
        areas: A pattern for all else that it holds.
        time_zone: The zone whose wall clock its periods keep.
        central_european: Whether its days follow the clock changes of Central Europe.
        counts_elapsed: Whether it numbers periods as they pass (1 to 25), not by the wall clock.
    """

    name: str = ""
    quantities: Quantities | None = None
    price_unit: str = ""
    former_price_unit: tuple[datetime.date, str] | None = None
    quantity_unit: str = ""
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    system_area: str = ""
    areas: str = ".*"
    time_zone: str = ""
    central_european: bool = False
    counts_elapsed: bool = True

    def price_units(self, dates: Iterable[datetime.date]) -> set[str]:
        """The units in which the exchange quoted prices on those dates."""
        if self.former_price_unit is None:
            return {self.price_unit}
        change, former = self.former_price_unit
        return {former if date < change else self.price_unit for date in dates}
