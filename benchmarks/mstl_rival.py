"""StatsForecast's MSTL, forecasting a day's half-hourly prices from the prices before it.

It has seasons of a day and a week, and is fitted anew at each origin, on one core. Its own
intervals at the levels 2, 4 ... 98 and its mean give the 99 percentiles. These are held at zero or
above, as prices in the measured markets are. All that `SETTINGS` does not name keeps its default.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from statsforecast.models import MSTL, AutoARIMA, AutoETS

from moran_engine.arrays import Floats

_LEVELS = list(range(2, 100, 2))
_TIMED_RUNS = 3
_TREND_FORECASTERS: dict[str, Callable[[], object]] = {
    "AutoETS": partial(AutoETS, model="ZZN"),  # the library's default
    "AutoARIMA": AutoARIMA,
}


@dataclass(frozen=True)
class Setting:
    trend_forecaster: str
    window_days: int

    def __str__(self) -> str:
        return f"{self.trend_forecaster} on {self.window_days} days"


FASTEST = Setting("AutoETS", 28)
SETTINGS = (FASTEST, Setting("AutoETS", 56), Setting("AutoARIMA", 28))


def next_day(prices: Floats, setting: Setting) -> Floats:
    """The percentiles, shape (periods, 99), of the day after `prices`, shape (days, periods)."""
    periods = prices.shape[1]
    model = MSTL([periods, 7 * periods], _TREND_FORECASTERS[setting.trend_forecaster]())
    forecast = model.forecast(prices[-setting.window_days :].ravel(), periods, level=_LEVELS)
    names = [*(f"lo-{n}" for n in reversed(_LEVELS)), "mean", *(f"hi-{n}" for n in _LEVELS)]
    return np.column_stack([forecast[name] for name in names]).clip(min=0)


def mstl_day_seconds(prices: Floats) -> float:
    """The processor time of the fastest setting for the day after `prices`; the median of three.

    `prices` has shape (days, periods), with 28 days or more and no gap.
    """
    return statistics.median(replay(prices, [len(prices)], FASTEST)[1] for _ in range(_TIMED_RUNS))


def replay(prices: Floats, targets: list[int], setting: Setting) -> tuple[Floats, float]:
    """Forecast these rows of `prices`, each from the rows above it.

    Returns the percentiles, shape (targets, periods, 99), and the processor time for one target.
    """
    start = time.process_time()
    percentiles = np.array([next_day(prices[:target], setting) for target in targets])
    return percentiles, (time.process_time() - start) / len(targets)
