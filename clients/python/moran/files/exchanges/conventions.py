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
        blank_is_system: Whether an empty cell there means the system curve, and is no slip.
        areas: A pattern for all else that it holds.
        splits: Whether its areas' curves are those of the parts into which it split.
        joins_areas: Whether an auction has either the system's curves or its areas', never both.
        time_zone: The zone whose wall clock its periods keep.
        central_european: Whether its days follow the clock changes of Central Europe.
        counts_elapsed: Whether it numbers periods as they pass (1 to 25), not by the wall clock.
        period_column: The word key of its column of periods, if that name says nothing elsewhere.
        bid_columns: The word keys of other columns in which the bids of one auction differ.
        withdrawn: A column's name, and its values for the bids that took no part.
        misses_price: Why its offered curves do not cross at its published price, if they do not.
    """

    name: str = ""
    quantities: Quantities | None = None
    price_unit: str = ""
    former_price_unit: tuple[datetime.date, str] | None = None
    quantity_unit: str = ""
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    system_area: str = ""
    blank_is_system: bool = False
    areas: str = ".*"
    splits: bool = False
    joins_areas: bool = False
    time_zone: str = ""
    central_european: bool = False
    counts_elapsed: bool = True
    period_column: str = ""
    bid_columns: frozenset[str] = frozenset()
    withdrawn: tuple[str, frozenset[str]] | None = None
    misses_price: str = ""

    def price_units(self, dates: Iterable[datetime.date]) -> set[str]:
        """The units in which the exchange quoted prices on those dates."""
        if self.former_price_unit is None:
            return {self.price_unit}
        change, former = self.former_price_unit
        return {former if date < change else self.price_unit for date in dates}
