"""What a call will take in memory and in time, before it is begun."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection

from moran_engine.forecast import LOOKBACK, Fit, Forecast
from moran_engine.models.settings import lookback
from moran_engine.models.table import load
from moran_engine.planning import Auctions
from moran_service.store import curves, markets
from moran_service.store.groups import Group
from moran_service.store.markets import Market
from moran_service.usecases.capacity.memory import Memory
from moran_service.usecases.capacity.shares import Work

_FLOAT = 8
_BYTES_A_STEP = 2 * _FLOAT
_COPIES = 3  # of a history: as read, as cleaned, and at its published prices
_BYTES_A_PERIOD_DAY = 4000  # the model's tables of its anchors
_BYTES_A_PERIOD_DRAW = 1500  # its drawn anchors and its steps near the crossing
_SECONDS_A_PERIOD = 0.01
_SECONDS_A_QUANTITY = 5e-9
_SECONDS_A_PARTICLE_STEP = 2e-9
_TELLING_SECONDS = 0.3  # shorter work says little of the machine's pace


@dataclass(frozen=True)
class Cost:
    nbytes: float
    seconds: float


def of_history(connection: Connection, market: Market) -> float:
    """Bytes to read a market's, or that of all a group's periods at once."""
    holders = markets.holders(connection, market)
    days, steps = _size(connection, holders, LOOKBACK)
    copies = len(holders) + _COPIES  # only one period is cleaned at a time
    return days * (copies * _BYTES_A_STEP * steps + len(holders) * _BYTES_A_PERIOD_DAY)


def of_curves(fit: Fit, draws: int, horizon: int, *, corrected: bool = False) -> Cost:
    """Drawing one period's. With a `corrected` impact, they are held twice."""
    levels, moved = load(fit.settings.model).size(fit.particles, draws)
    quantities, steps = (len(fit.sides) * levels * rows for rows in (draws, moved * horizon))
    seconds = _SECONDS_A_QUANTITY * quantities + _SECONDS_A_PARTICLE_STEP * steps
    return Cost(_FLOAT * len(fit.sides) * levels * (draws * (1 + corrected) + moved), seconds)


def of_day(connection: Connection, group: Group, period: Cost, draws: int, threads: int) -> Cost:
    periods = len(group.periods)
    days, steps = _size(connection, group.members, lookback(periods))
    at_once = 2 * periods if group.earlier else _COPIES
    kept = periods * (_BYTES_A_PERIOD_DAY * days + _BYTES_A_PERIOD_DRAW * draws)
    nbytes = kept + at_once * _BYTES_A_STEP * steps * days + threads * period.nbytes
    return Cost(nbytes, periods * (_SECONDS_A_PERIOD + period.seconds / threads))


def _size(connection: Connection, among: Sequence[Market], most_days: int) -> tuple[int, int]:
    """The days, and a day's steps, of the largest of a few of these markets."""
    sizes = [curves.size(connection, one.id) for one in among[:: len(among) // 3 + 1]]
    days, steps = map(max, zip((0, 0), *sizes, strict=True))
    return min(days, most_days), steps


def of_planning(auctions: Auctions, orders: int, tables: int = 0) -> float:
    """Bytes to clear so many orders in a period, which may need its whole curves, and for so many
    more numbers."""
    levels = max(len(steps.levels) for steps in auctions.depths)
    return _FLOAT * (
        auctions.draws * (6 * orders + 4 * levels + 6 * len(auctions.periods)) + tables
    )


def of_bids(bids: int, draws: int) -> float:
    """Bytes to clear them in one period."""
    return 2 * _FLOAT * (bids + 3) * draws


def of_sorting(forecast: Forecast) -> float:
    """Bytes for work that copies a side's draws, as sorting them for a band does."""
    return 3 * _FLOAT * forecast.draws * max(len(forecast.prices), 500)


@dataclass
class Admission:
    memory: Memory
    _pace: float = field(default=1.0, init=False)  # this machine's seconds for an estimated one

    @contextmanager
    def spending(self, work: Work, cost: Cost) -> Iterator[None]:
        """Refuse what cannot end in time, and wait for the memory of the rest."""
        work.require_time(self._pace * cost.seconds)
        self.memory.reserve(work, cost.nbytes)
        before = work.used
        yield
        if cost.seconds > _TELLING_SECONDS:
            # It falls at once and rises slowly, since a wrong refusal is the worse fault.
            pace = (work.used - before) / cost.seconds
            self._pace = min(pace, 1.5 * self._pace)
