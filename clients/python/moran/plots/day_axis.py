"""A day's periods along an axis: by the clock where their times are known, else by label."""

import datetime
import math
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from moran._types import Floats
from moran.display import notation
from moran.files.periods.clock_changes import ClockChange, change_in, known_zone, time_zone

_MOST_TICKS = 16


class Timed(Protocol):
    @property
    def start(self) -> datetime.time | None: ...
    @property
    def minutes(self) -> int | None: ...


def clock_change(zone: str, day: datetime.date) -> ClockChange | None:
    known = known_zone(zone)
    return change_in(time_zone(known), day) if known else None


def lay_out(
    axes: Any, periods: Mapping[str, Timed], zone: str, change: ClockChange | None
) -> tuple[Floats, str]:
    """Set the ticks. Gives each period's two ends, shape (periods, 2), and the axis's name.

    The axis counts the hours that have passed since midnight, and its ticks read as the clock does.
    """
    spans = []
    for label, period in periods.items():
        if period.start is None or not period.minutes or (label.endswith("b") and not change):
            label_ticks(axes.xaxis, list(periods))
            return np.arange(len(periods))[:, None] + np.array([-0.5, 0.5]), "Period"
        start = 60 * period.start.hour + period.start.minute
        if change and (start >= change.elapsed or label.endswith("b")):
            start -= change.jump
        spans.append((start, start + period.minutes))
    first, last = min(spans)[0], max(spans)[1]
    ticks = range(60 * math.ceil(first / 60), last + 1, 60)
    shown = [change.wall_clock(tick)[0] if change else tick for tick in ticks]
    axes.set_xticks(np.array(ticks) / 60, [f"{minutes // 60:02}" for minutes in shown])
    axes.set_xlim(first / 60, last / 60)
    return np.array(spans) / 60, notation.heading("Hour on the clock", zone)


def steps_across(edges: Floats, values: Iterable[float | None]) -> tuple[Floats, Floats]:
    """Each value across its period, and a break where the next period does not adjoin."""
    heights = np.repeat(np.array(list(values), np.float64), 2)
    breaks = 2 * (np.flatnonzero(edges[1:, 0] != edges[:-1, 1]) + 1)
    return np.insert(edges.ravel(), breaks, np.nan), np.insert(heights, breaks, np.nan)


def label_ticks(axis: Any, names: list[str]) -> None:
    every = math.ceil(len(names) / _MOST_TICKS)
    axis.set_ticks(range(0, len(names), every), names[::every])
