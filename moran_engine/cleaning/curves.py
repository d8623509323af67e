"""Finding the days whose curves are a slip, and undoing the slip where it is plain.

A day that is undone exactly leaves a forecast as it would have been. One that is left out costs it
two of its past errors, which shows in a short history.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.auction import Curve, Day, Entry, History, Side
from moran_engine.cleaning import signs
from moran_engine.cleaning.findings import Cause, Suspect, Treatment, times
from moran_engine.cleaning.measures import (
    FEWEST_DAYS,
    LARGEST_PRICE,
    LARGEST_STEPS,
    STEPS,
    TOTAL,
    TYPICAL_PRICE,
    Measures,
    of_comparable_size,
)
from moran_engine.cleaning.stacked import StackedCurves

_NEIGHBOURS = 4  # days on either side that say what is usually bid at a price
_FITS = 1.8  # a power of ten explains a ratio that lies within this factor of it
_LASTING_CHANGE = 3.0
_WHOLE_OVER_AREA = 100.0  # JEPX is up to about 50 times the size of its smallest area
_THOUSAND = 1000.0  # the commonest slip: kW for MW, or a decimal mark read as a separator


@dataclass(frozen=True)
class _Slip:
    suspect: Suspect
    mended: Day | None  # None leaves the day out


def without_slips(history: History, sides: Sequence[Side]) -> tuple[History, list[Suspect]]:
    """Of a history whose days all have `sides`."""
    if len(history.days) < FEWEST_DAYS:
        return history, []
    judge = _Judge.of(history, sides)
    slips = [slip for slip in judge.slips() if slip.suspect.entry not in history.confirmed]
    changes = {slip.suspect.date: slip.mended for slip in slips}
    found = [slip.suspect for slip in slips]
    if (change := judge.change_of_scale()) and change.entry not in history.confirmed:
        changes |= {day.date: None for day in history.days if day.date < change.date}
        found = [change, *(suspect for suspect in found if suspect.date >= change.date)]
    if changes:
        history = history.with_days(changes)
        if len(history.days) < FEWEST_DAYS:
            return history, found
        judge = _Judge.of(history, sides)
    trimmed = {day.date: day for day in judge.trimmed() if Entry(day.date) not in history.confirmed}
    return history.with_days(trimmed), found


@dataclass(frozen=True, eq=False)
class _Judge:
    days: Sequence[Day]
    sides: Sequence[Side]
    measures: Measures
    marks: signs.Signs
    comparable: Mask  # (days, 1) whether a day's size should be like that of the days around it

    @classmethod
    def of(cls, history: History, sides: Sequence[Side]) -> Self:
        measures, comparable = Measures.of(history, sides), of_comparable_size(history)[:, None]
        return cls(history.days, sides, measures, signs.Signs.of(measures), comparable)

    def slips(self) -> Iterator[_Slip]:
        """At most one a day. A cause comes before those that it could pass for."""
        m = self.measures
        sources, far = signs.repeated_from(m), signs.far_price(m)
        checks = (
            (self.marks.swapped_sides, self._swapped),
            (self.marks.price_scale, self._price_scale),
            (self.marks.cut_short & self.comparable, self._cut_short),
            (
                self.marks.odd_size & (self.comparable | _beyond_any_area(m.ratio(TOTAL))),
                self._too_much_or_little,
            ),
            (
                m.own[..., LARGEST_PRICE] > far[:, None],
                lambda place, at: self._far_bid(place, at, float(far[place])),
            ),
            (sources[:, None] >= 0, lambda place, _: self._repeated(place, int(sources[place]))),
        )
        explained: set[int] = set()
        for marks, explain in checks:
            for place in sorted(_marked_days(marks) - explained):
                explained.add(place)
                yield explain(place, marks[place])

    def trimmed(self) -> Iterator[Day]:
        """Days with a bid that is too small to be called a slip, since real ones are as large.

        Once the next day shows that it did not last, it says no more of the future than a slip.
        """
        marks = self.marks.large_bid & self.comparable
        passing = marks[:-1] & ~marks[1:]
        for place in sorted(_marked_days(passing)):
            yield self._trimmed(place, passing[place])[0]

    def change_of_scale(self) -> Suspect | None:
        """The day on which the unit last changed for good."""
        found = []
        for cause, what, columns in (
            (Cause.QUANTITY_SCALE, "quantities", [TOTAL]),
            (Cause.PRICE_SCALE, "prices", signs.PRICE_SIZES),
        ):
            usual = self.measures.usual[..., columns].reshape(len(self.days), -1)
            if usual[:, 0].max() < _LASTING_CHANGE * usual[:, 0].min():
                continue  # no two days are that far apart
            usual = np.where(usual > 0, usual, np.nan)
            jumps = usual[1:] / usual[:-1]
            lasting = (jumps > _LASTING_CHANGE).all(axis=1) | (jumps < 1 / _LASTING_CHANGE).all(1)
            if cause == Cause.QUANTITY_SCALE:
                alike = self.comparable[1:] & self.comparable[:-1]
                lasting &= (alike | _beyond_any_area(jumps)).all(axis=1)
            for before in np.flatnonzero(lasting).tolist():
                factor = times(float(np.median(jumps[before])))
                finding = (
                    f"from then on the {what} are {factor} the earlier ones, as if in another unit"
                )
                entry = Entry(self.days[before + 1].date)
                found.append(Suspect(entry, cause, finding, Treatment.EARLIER_LEFT_OUT))
        return max(found, default=None)

    def _swapped(self, place: int, _: Mask) -> _Slip:
        day = self.days[place]
        curves = (
            replace(day.curve(other), side=side)
            for side, other in zip(Side, reversed(Side), strict=True)
        )
        finding = "its demand looks like the usual supply and the reverse, as if they were swapped"
        mended = Day(day.date, *curves)
        return self._slip(place, Cause.SWAPPED_SIDES, finding, mended, "forecasts swap them back")

    def _price_scale(self, place: int, at: Mask) -> _Slip:
        m = self.measures[place]
        if (zero := at & (m.own[:, LARGEST_PRICE] == 0)).any():
            finding = f"its {self._named(zero)}prices are all 0, as if their column was lost"
            return self._slip(place, Cause.PRICE_SCALE, finding)
        # Bids at the cap show the factor exactly, however far the others have been repriced.
        steady = at & (m.low[:, LARGEST_PRICE] == m.high[:, LARGEST_PRICE])
        ratios = m.ratio(LARGEST_PRICE)[steady] if steady.any() else m.ratio(TYPICAL_PRICE)[at]
        return self._rescaled(place, at, Cause.PRICE_SCALE, "prices", ratios)

    def _cut_short(self, place: int, at: Mask) -> _Slip:
        side, m = int(at.argmax()), self.measures[place]
        own, usual = (
            f"{one[STEPS]:.0f} steps and a total of {one[TOTAL]:,.6g}"
            for one in (m.own[side], m.usual[side])
        )
        finding = f"its {self.sides[side]} has {own}, against a usual {usual}, as if cut short"
        return self._slip(place, Cause.CUT_SHORT, finding)

    def _too_much_or_little(self, place: int, at: Mask) -> _Slip:
        m = self.measures[place]
        if at.sum() == 1 and m.ratio(TOTAL)[at] > 1:
            mended, finding, treatment = self._trimmed(place, at)
            left = mended.curve(self.sides[int(at.argmax())]).quantities.sum()
            if left < _FITS * m.high[at, TOTAL]:
                return self._slip(place, Cause.LARGE_BID, finding, mended, treatment)
        ratios = m.ratio([TOTAL, LARGEST_STEPS.start])[at]
        if (ratios[:, 0] > 4 * ratios[:, 1]).all():
            finding = (
                f"its {self._named(at)}total is {times(ratios[0, 0])} the usual one, as if "
                "cumulative quantities were read as single bids"
            )
            return self._slip(place, Cause.QUANTITY_SCALE, finding)
        return self._rescaled(place, at, Cause.QUANTITY_SCALE, "quantities", ratios[:, 0])

    def _rescaled(self, place: int, at: Mask, cause: Cause, what: str, ratios: Floats) -> _Slip:
        ratios = ratios[ratios > 0]
        if not len(ratios):
            return self._cut_short(place, at)
        factor = float(np.exp(np.log(ratios).mean()))
        power = 10.0 ** round(np.log10(factor))
        fits = power != 1 and (np.abs(np.log(ratios / power)) < np.log(_FITS)).all()
        finding = (
            f"its {self._named(at)}{what} are {times(power if fits else factor)} the usual ones, "
            "as if in another unit"
        )
        if not fits:
            return self._slip(place, cause, finding)
        day = self.days[place]
        for side in compress(self.sides, at):
            steps = {"prices": day.curve(side).prices, "quantities": day.curve(side).quantities}
            day = day.with_curve(Curve.from_bids(side, **steps | {what: _over(steps[what], power)}))
        treatment = f"forecasts {'divide' if power > 1 else 'multiply'} them by "
        return self._slip(place, cause, finding, day, f"{treatment}{max(power, 1 / power):,.0f}")

    def _far_bid(self, place: int, at: Mask, bound: float) -> _Slip:
        day, dearest = self.days[place], self.measures[place].high[:, LARGEST_PRICE].max()
        curve = day.curve(self.sides[int(at.argmax())])
        prices, far = curve.prices.copy(), np.abs(curve.prices) > bound
        prices[far] = _over(prices[far], _THOUSAND)
        typed, meant = curve.prices[far][0], prices[far][0]
        finding = (
            f"its {curve.side} has a bid at {typed:,.10g}, far beyond the {dearest:,.10g} of the "
            "days around it, as if mistyped"
        )
        if far.sum() > 1 or at.sum() > 1 or abs(meant) > dearest:
            return self._slip(place, Cause.LARGE_BID, finding)
        mended = day.with_curve(Curve.from_bids(curve.side, prices, curve.quantities))
        return self._slip(
            place, Cause.LARGE_BID, finding, mended, f"forecasts read it as {meant:,.10g}"
        )

    def _repeated(self, place: int, source: int) -> _Slip:
        finding = f"it is a copy of {self.days[source].date}, as if an old file was sent again"
        return self._slip(place, Cause.REPEATED_DAY, finding)

    def _trimmed(self, place: int, at: Mask) -> tuple[Day, str, str]:
        """The day with its least usual step made usual; what that step is, and what it becomes."""
        day, side = self.days[place], self.sides[int(at.argmax())]
        around = self.days[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
        curve = day.curve(side)
        others = History(tuple(one for one in around if one is not day))
        step, meant = _mistyped_step(curve, StackedCurves.of(others, side))
        quantities = curve.quantities.copy()
        quantities[step] = meant
        finding = (
            f"its {side} has a bid of {curve.quantities[step]:,.10g} at {curve.prices[step]:,.10g}"
            ", far more than any on the days around it, as if mistyped"
        )
        mended = day.with_curve(replace(curve, quantities=quantities))
        return mended, finding, f"forecasts read it as {meant:,.6g}"

    def _named(self, at: Mask) -> str:
        return "" if at.all() else f"{self.sides[int(at.argmax())]} "

    def _slip(
        self,
        place: int,
        cause: Cause,
        finding: str,
        mended: Day | None = None,
        treatment: str = Treatment.LEFT_OUT,
    ) -> _Slip:
        return _Slip(Suspect(Entry(self.days[place].date), cause, finding, treatment), mended)


def _marked_days(marks: Mask) -> set[int]:
    """The places of the days that have any of (days, sides) marks."""
    return set((np.flatnonzero(marks) // marks.shape[1]).tolist())


def _beyond_any_area(ratios: Floats) -> Mask:
    return np.asarray((ratios > _WHOLE_OVER_AREA) | (ratios < 1 / _WHOLE_OVER_AREA))


def _mistyped_step(curve: Curve, others: StackedCurves) -> tuple[int, float]:
    """The place of the step that most exceeds what is usual at its price, and its likely size."""
    just_short = np.nextafter(curve.prices, -np.inf if curve.side == Side.SUPPLY else np.inf)
    bid_there = others.at(curve.prices) - others.at(just_short)
    usual = np.sort(bid_there, axis=0)[(len(bid_there) - 1) // 2]
    step = int(np.argmax(curve.quantities - usual))
    typed = curve.quantities[step]
    if usual[step] > 0:  # many may bid at this price, and the slip be only a part of the step
        fits = 1 / 3 < typed / _THOUSAND / usual[step] < 3
        return step, float(typed / _THOUSAND if fits else usual[step])
    sizes = np.concatenate([others.curves.quantities, np.delete(curve.quantities, step)])
    if not len(sizes) or sizes.min() / 3 < typed / _THOUSAND < sizes.max():
        return step, float(typed / _THOUSAND)
    return step, float(np.quantile(sizes, 0.5, method="lower"))


def _over(values: Floats, power: float) -> Floats:
    """Divided by a power of ten, to the 12 digits that bring back a number as it was typed."""
    return np.array([float(f"{value:.12g}") for value in values / power])
