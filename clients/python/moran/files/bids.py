"""What the readers give: the step curves of one delivery period, day by day."""

import datetime
from dataclasses import dataclass

from moran._notices.notice import UNSPECIFIED, Notice, texts
from moran._types import Side, Split
from moran.files.day_curve import DayCurve
from moran.files.report import Report, summarise


@dataclass(frozen=True)
class Bids:
    """The curves of one delivery period, by date and then side.

    Attributes:
        price_unit: Such as "EUR/MWh"; empty if the source does not say. So is `quantity_unit`.
        period_minutes: The length of the delivery period, if known.
        format: "plain", "cumulative", "sloped", or an exchange such as "jepx".
        notes: What was decided on the way, in words for the user.
        rows_read: The rows that went into the curves.
        rows_skipped: Every other row, as (kind, count).
        empty_curves: The (date, side) whose quantities are all zero, which give no curve.
        doubts: The messages of `notices`.
        time_zone: The one that was given, or else the exchange's; empty if neither is known.
        period: The label of the delivery period; empty if the source has none.
        notices: What looked wrong in the rows; the report adds what looks wrong in the curves.
        splits: For an area, the days on which its exchange split: (date, "part") where the curves
            are those of the part that held it, and (date, "stand_in") where it stood alone.
        area: The one that was read, or "system"; empty if the source has no areas.
    """

    curves: tuple[DayCurve, ...]
    price_unit: str = ""
    quantity_unit: str = ""
    period_minutes: int | None = None
    format: str = "plain"
    notes: tuple[str, ...] = ()
    rows_read: int = 0
    rows_skipped: tuple[tuple[str, int], ...] = ()
    empty_curves: tuple[tuple[datetime.date, Side], ...] = ()
    doubts: tuple[str, ...] = ()
    time_zone: str = ""
    period: str = ""
    notices: tuple[Notice, ...] = ()
    splits: tuple[tuple[datetime.date, Split], ...] = ()
    area: str = ""

    def report(self) -> Report:
        """Say what was read, and what in it looks wrong."""
        # A caller who makes bids may give doubts alone.
        coded = texts(self.notices)
        plain = [Notice(UNSPECIFIED, text) for text in self.doubts if text not in coded]
        of_rows = [*self.notices, *plain]
        return summarise(
            self.curves,
            self.empty_curves,
            of_rows,
            self.rows_read,
            dict(self.rows_skipped),
            split=bool(self.splits),
        )
