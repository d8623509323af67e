"""What looks wrong in a history, and how that is said."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from moran_engine.auction import Entry

LEFT_OUT = "forecasts leave the day out"
EARLIER_LEFT_OUT = "forecasts leave the earlier days out"
AS_IT_IS = "forecasts take it as it is"
TOO_FEW = "forecasts take it as it is, since too few other days are left"

_MOST_TOLD = 4
_MOST_LISTED = 6


class Cause(StrEnum):
    QUANTITY_SCALE = "quantity_scale"
    PRICE_SCALE = "price_scale"
    LARGE_BID = "large_bid"
    SWAPPED_SIDES = "swapped_sides"
    CUT_SHORT = "cut_short"
    REPEATED_DAY = "repeated_day"
    FAR_DATE = "far_date"
    OTHER_PERIOD = "other_period"
    WILD_COVARIATE = "wild_covariate"
    WILD_FIRST_JUMP = "wild_first_jump"
    WILD_PUBLISHED_PRICE = "wild_published_price"


@dataclass(frozen=True, order=True)
class Suspect:
    """Something on record that is more likely a slip than real."""

    entry: Entry
    cause: Cause
    finding: str  # what was seen, and the likely cause
    treatment: str  # what forecasts do about it
    periods: tuple[str, ...] = ()  # of a group; the finding is that of the first

    @property
    def date(self) -> datetime.date:
        return self.entry.date

    @property
    def keeps_days(self) -> bool:
        return self.treatment not in (LEFT_OUT, EARLIER_LEFT_OUT)

    @property
    def summary(self) -> str:
        where = f" in period{'s' * (len(self.periods) > 1)} {listed(self.periods)}"
        return f"{self.date} looks wrong{where if self.periods else ''}: {self.finding}"

    def __str__(self) -> str:
        return f"{self.summary}; {self.treatment}; correct it, or confirm that the day is real"


def of_group(by_label: Mapping[str, Iterable[Suspect]]) -> list[Suspect]:
    """One for each entry and cause, with the periods that share it."""
    alike: dict[tuple[Entry, Cause], dict[str, Suspect]] = defaultdict(dict)
    for label, suspects in by_label.items():
        for suspect in suspects:
            alike[suspect.entry, suspect.cause].setdefault(label, suspect)
    return sorted(replace(next(iter(one.values())), periods=tuple(one)) for one in alike.values())


def warnings(suspects: Iterable[Suspect]) -> list[str]:
    """The latest few in full, and the dates of the rest."""
    latest_first = sorted(suspects, reverse=True)
    told = [str(suspect) for suspect in latest_first[:_MOST_TOLD]]
    if rest := list(dict.fromkeys(str(one.date) for one in latest_first[_MOST_TOLD:])):
        told.append(f"more looks wrong on {listed(rest)}; check the history")
    return told


def listed(items: Sequence[str]) -> str:
    more = f", and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def times(factor: float) -> str:
    """A ratio in words: "about 1,000 times", or "about 1/4 of"."""
    size = f"{float(f'{max(factor, 1 / factor):.2g}'):,g}"
    return f"about {size} times" if factor > 1 else f"about 1/{size} of"
