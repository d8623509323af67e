"""What looks wrong in a history, and how that is said."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from moran_engine.auction import Entry
from moran_engine.auction.dated_values import Kind
from moran_engine.notices import Code, Notice, named_periods

_MOST_TOLD = 4


class Treatment(StrEnum):
    """What forecasts do about a suspect, where they do not mend it."""

    LEFT_OUT = "forecasts leave the day out"
    EARLIER_LEFT_OUT = "forecasts leave the earlier days out"
    AS_IT_IS = "forecasts take it as it is"
    TOO_FEW = "forecasts take it as it is, since too few other days are left"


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
    WILD_DEPTH = "wild_depth"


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
        return self.treatment not in (Treatment.LEFT_OUT, Treatment.EARLIER_LEFT_OUT)

    @property
    def summary(self) -> str:
        where = f" in {named_periods(self.periods)}" if self.periods else ""
        return f"{self.date} looks wrong{where}: {self.finding}"

    @property
    def notice(self) -> Notice:
        day, kind, name = self.entry
        return Notice.of(
            Code.LOOKS_WRONG,
            subject=f"{day} {kind} {name} {self.cause}",
            periods=self.periods,
            dates=[day],
            column=name if kind == Kind.COVARIATE else "",
            what=self.summary,
            treatment=self.treatment,
        )

    def __str__(self) -> str:
        return self.notice.text


def of_group(by_label: Mapping[str, Iterable[Suspect]]) -> list[Suspect]:
    """One for each entry and cause, with the periods that share it."""
    alike: dict[tuple[Entry, Cause], dict[str, Suspect]] = defaultdict(dict)
    for label, suspects in by_label.items():
        for suspect in suspects:
            alike[suspect.entry, suspect.cause].setdefault(label, suspect)
    return sorted(
        replace(next(iter(one.values())), periods=tuple(filter(None, one)))
        for one in alike.values()
    )


def notices(suspects: Iterable[Suspect]) -> list[Notice]:
    """The latest few in full, and the dates of the rest."""
    latest_first = sorted(suspects, reverse=True)
    told = [suspect.notice for suspect in latest_first[:_MOST_TOLD]]
    if rest := latest_first[_MOST_TOLD:]:
        dates = list(dict.fromkeys(one.date for one in rest))
        periods = list(dict.fromkeys(label for one in rest for label in one.periods))
        told.append(
            Notice.of(Code.MORE_LOOKS_WRONG, dates=dates, periods=periods, severity=len(dates))
        )
    return told


def times(factor: float) -> str:
    """A ratio in words: "about 1,000 times", or "about 1/4 of"."""
    size = f"{float(f'{max(factor, 1 / factor):.2g}'):,g}"
    return f"about {size} times" if factor > 1 else f"about 1/{size} of"
