"""A history as the models may read it, and all that looks wrong in it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np

from moran_engine.auction import GroupHistory, History, Side
from moran_engine.auction.days import add_step
from moran_engine.cleaning import curves, dates, periods, published, signs, values
from moran_engine.cleaning.depth import checked_depth
from moran_engine.cleaning.findings import Suspect, Treatment, of_group
from moran_engine.cleaning.measures import measure_curves, usual_ranges
from moran_engine.cleaning.own_bids import take_out
from moran_engine.cleaning.published import Misses
from moran_engine.cleaning.stacked import clear_days, clear_with_orders, quantities_at

CONTEXT = 64  # days on either side of a day, beyond which no check of its curves looks


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`history` has its slips undone or left out, and crosses at the published prices."""

    history: History
    suspects: tuple[Suspect, ...]
    misses: Misses | None = None  # for its days, if there are published prices

    def prices(self) -> dict[date, float]:
        """As those of `Realised`. All days must have both sides."""
        return (self.misses or Misses.of(self.history)).prices(self.history)


@dataclass(frozen=True, eq=False)
class Realised:
    """What forecasts are scored against: days whose curves cross at their published prices."""

    history: History
    prices: Mapping[date, float]  # of those that traded, if their price is known
    unpriced: frozenset[date] = frozenset()  # none was published, and their curves would miss it


def clean(history: History, sides: Sequence[Side], fewest: int = 0) -> Cleaned:
    """Of the days that have all of `sides`, and of later ones that have a published price.

    No day is left out if fewer than `fewest` would remain.
    """
    found = _unconfirmed(history, dates.one_sided(history, sides))
    history = history.complete(sides)
    if not history.days:
        return Cleaned(history, ())
    mended, of_curves = _mended(history, sides)
    if len(mended.days) < min(fewest, len(history.days)):
        mended = history.with_days({day.date: day for day in mended.days})
        of_curves = [
            one if one.keeps_days else replace(one, treatment=Treatment.TOO_FEW)
            for one in of_curves
        ]
    history = mended
    misses = None
    if history.published and history.days and len(sides) == len(Side):
        history, misses, of_prices = _at_published_prices(history)
        found += of_prices
    return Cleaned(history, tuple(sorted(found + of_curves)), misses)


def looking_right(history: History) -> History:
    """Without the days that a forecast would mend or leave out. All must have the same sides."""
    if not history.days:
        return history
    mended, found = _mended(history, history.sides)
    changed = {one.date for one in found if one.treatment != Treatment.AS_IT_IS}
    wrong = (day.date for day in history.days if day.date in changed or not mended.on(day.date))
    return history.with_days(dict.fromkeys(wrong))


def realised(history: History) -> Realised:
    """All days must have the same sides."""
    if len(history.sides) < len(Side):
        return Realised(history, {})
    if max(history.published, default=date.min) > history.days[-1].date:
        history = history.until(history.days[-1].date)
    history, misses, _ = _at_published_prices(history)
    unpriced = frozenset(compress((day.date for day in history.days), misses.unpriced))
    return Realised(history, misses.prices(history), unpriced)


def suspects(history: History) -> list[Suspect]:
    """All that looks wrong: in the curves, published prices, depth and values known ahead."""
    cleaned = clean(history, history.sides) if history.days else Cleaned(history, ())
    last = cleaned.history.days[-1].date if cleaned.history.days else date.min
    found: list[Suspect] = []
    for name, by_date in history.covariates.items():
        days = sorted(by_date)
        found += values.wild_covariates(name, days, np.array([by_date[day] for day in days]))
    if history.depth and len(cleaned.history.sides) == len(Side):
        found += checked_depth(cleaned.history, cleaned.prices())[1]
    whole = history.complete(history.sides)
    for side in history.sides:
        coming = {
            day: jump for day, jump in history.first_jumps.get(side, {}).items() if day > last
        }
        found += values.wild_first_jumps(whole, side, coming)
    return sorted([*cleaned.suspects, *_unconfirmed(history, found)])


def group_suspects(group: GroupHistory) -> list[Suspect]:
    """The same for each period, and what shows only in all of them together."""
    found = of_group({period.label: suspects(one) for period, one in group.histories.items()})
    whole = replace(
        group, histories={p: h.complete(tuple(Side)) for p, h in group.histories.items()}
    )
    return sorted([*found, *of_whole_days(whole, dates.cut_day), *of_whole_days(whole)])


def of_whole_days(
    group: GroupHistory, check: Callable[[GroupHistory], Iterable[Suspect]] = periods.shifted_day
) -> list[Suspect]:
    histories = group.histories.values()
    return [one for one in check(group) if not any(one.entry in own.confirmed for own in histories)]


def compile_kernels() -> None:
    of_curves = add_step, clear_days, clear_with_orders, quantities_at, take_out
    of_checks = measure_curves, usual_ranges, signs.find_signs, periods.nearest_earlier
    for kernel in (*of_curves, *of_checks, published.closing_quantities):
        kernel.load()


def _mended(history: History, sides: Sequence[Side]) -> tuple[History, list[Suspect]]:
    last = history.days[-1]
    found = _unconfirmed(history, dates.far_dates(history))
    foreign = _unconfirmed(history, periods.labelled_otherwise(history))
    history = history.with_days({suspect.date: None for suspect in foreign})
    history, slips = curves.without_slips(history, sides)
    if history.days and history.days[-1] is last:
        found += _unconfirmed(history, periods.unlike_recent_days(history, sides))
    return history, found + foreign + slips


def _at_published_prices(history: History) -> tuple[History, Misses, list[Suspect]]:
    extended, misses = published.with_stand_ins(history)
    found = _unconfirmed(history, published.wild_prices(extended, misses))
    if unused := {suspect.date for suspect in found}:
        kept = {day: price for day, price in history.published.items() if day not in unused}
        extended, misses = published.with_stand_ins(replace(history, published=kept))
    return published.reconciled(extended, misses), misses, found


def _unconfirmed(history: History, found: Iterable[Suspect]) -> list[Suspect]:
    return [suspect for suspect in found if suspect.entry not in history.confirmed]
