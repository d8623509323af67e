"""What a rival is told: past prices, the calendar, and the values known ahead of each auction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import compress, repeat
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, quantiles
from moran_engine.auction import Calendar, History

WINDOW = 364  # the days that an autoregression is fitted to
FEWEST_PRICES = 3

_WILD_RATIO = 3.0
_WILD_SHARE = 0.05  # if more values than this lie far out, they are the covariate's nature


@dataclass(frozen=True, eq=False)
class PriceSeries:
    """One auction's days with a trade, up to an origin, and the day to forecast."""

    prices: Floats  # (days,)
    steps: Ints  # (days,) rising trading-day numbers
    target: int  # likewise
    calendar: Calendar = field(default_factory=Calendar)
    known: Mapping[str, Floats] = field(default_factory=dict)  # (days + 1,); the target's is last

    @classmethod
    def of(
        cls, history: History, prices: Floats, covariates: Sequence[str], target: date
    ) -> Self | None:
        """`prices` are those of the history's days, NaN without a trade. None if too few trade.

        Known first jumps count as covariates, since the models are told them too.
        """
        traded = ~np.isnan(prices)
        if traded.sum() < FEWEST_PRICES:
            return None
        by_name = {name: history.covariates.get(name, {}) for name in covariates}
        by_name |= {f"first jump of {side}": jumps for side, jumps in history.first_jumps.items()}
        dates = [day.date for day in compress(history.days, traded.tolist())] if by_name else []
        steps, known = history.steps[traded], {}
        for name, values in by_name.items():
            if target in values:
                past = np.fromiter(map(values.get, dates, repeat(np.nan)), float, len(dates))
                if (column := standardised(past, steps, values[target])) is not None:
                    known[name] = column
        return cls(prices[traded], steps, history.calendar.number(target), history.calendar, known)

    @property
    def horizon(self) -> int:
        return self.target - int(self.steps[-1])


def standardised(past: Floats, steps: Ints, target: float) -> Floats | None:
    """(days + 1,) a covariate in its own standard deviations. None if it has never varied.

    Past values that are missing or wild are bridged by straight lines. A value is wild if it lies
    three times as far from the median as any nearer one, and the target's is held to that bound.
    """
    if not len(known := past[~np.isnan(past)]):
        return None
    centre = quantiles(known, 0.5)
    distances = np.sort(np.abs(known - centre))
    outer = distances[-2 - int(_WILD_SHARE * len(distances)) :]
    before_leap = outer[:-1][(outer[1:] > _WILD_RATIO * outer[:-1]) & (outer[:-1] > 0)]
    bound = _WILD_RATIO * before_leap.min(initial=distances[-1])
    if not bound:
        return None
    sound = np.abs(past - centre) <= bound
    bridged = past - centre
    if not sound.all():
        bridged = np.interp(steps, steps[sound], bridged[sound])
    return np.asarray(np.append(bridged, min(max(target - centre, -bound), bound)) / bridged.std())
