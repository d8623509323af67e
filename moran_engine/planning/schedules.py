"""The best schedule of a level that moves within limits, by dynamic programming (Bellman).

The level is a store's charge, or the energy traded so far. It moves in whole steps of a grid, on
which the search is exact whatever the shape of each period's cash. That matters, since cash on
step curves is not concave in the quantity.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.compiling import kernel

SLACK = 1e-9  # relative, for amounts that differ by rounding alone
_MOST_WORK = 5e7  # periods x levels x moves


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraints:
    """The level stays from 0 to `capacity`. Some schedule must meet them all."""

    falls: Floats  # (periods,) the most by which it may fall in each
    rises: Floats
    capacity: float
    start: float
    final: tuple[float, float]  # the least and the most

    def met_by(self, changes: Floats) -> Floats:
        """The grid's (periods,) changes, with what the grid cannot reach of the final level added.

        That goes to the latest periods that trade anyway, and to idle ones only if it must.
        """
        planned = self.start + np.append(0, changes.cumsum())
        level = float(np.clip(planned[-1], *self.final))
        if abs(level - planned[-1]) <= SLACK * self.capacity:
            return changes
        lowest = (self.start - np.append(0, self.falls.cumsum())).clip(0)
        highest = (self.start + np.append(0, self.rises.cumsum())).clip(max=self.capacity)
        exact = np.empty(len(changes))
        for period in reversed(range(len(changes))):
            least = max(lowest[period], level - self.rises[period])
            most = min(highest[period], level + self.falls[period])
            before = min(max(planned[period] if changes[period] else level, least), most)
            exact[period], level = level - before, before
        return np.where(np.abs(exact) > SLACK * self.capacity, exact, 0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    step: float
    moves: Ints  # (moves,) consecutive numbers of steps, with 0 among them
    allowed: Ints  # (periods, 2) the places in `moves` of each period's first, and after its last
    start: int  # among the levels
    at_end: Floats  # (levels,) 0 where a schedule may end, and minus infinity elsewhere

    @classmethod
    def of(cls, limits: Constraints, steps: int) -> Self:
        """With `steps` or up to twice as many in the largest move, whichever fits the limits best.

        Very many periods of a very large capacity get fewer, to bound the work.
        """
        falls, rises = (most.clip(max=limits.capacity) for most in (limits.falls, limits.rises))
        below = min(limits.start, falls.sum())
        above = min(limits.capacity - limits.start, rises.sum())
        largest = max(falls.max(), rises.max()) or 1.0
        work = len(falls) * (below + above) * (falls.max() + rises.max()) / largest**2
        steps = max(min(steps, int(math.sqrt(_MOST_WORK / (4 * work or 1)))), 1)
        final = np.array(limits.final) - limits.start
        amounts = np.unique([*falls, *rises, below, above, *np.abs(final)])
        sizes = largest / np.arange(steps, 2 * steps)[:, None]
        unused = (amounts - sizes * _whole(amounts / sizes)).max(axis=1)
        step = float(sizes[(unused / largest).round(8).argmin(), 0])

        down, up = _whole(falls / step), _whole(rises / step)
        lowest = -min(int(_whole(below / step)), down.sum())
        levels = np.arange(lowest, min(int(_whole(above / step)), up.sum()) + 1)
        miss = np.abs(levels - levels.clip(*final / step))
        return cls(
            step=step,
            moves=np.arange(-down.max(), up.max() + 1),
            allowed=np.column_stack((-down, up + 1)) + down.max(),
            start=-int(lowest),
            at_end=np.where(miss <= miss.min() + 1e-6, 0.0, -np.inf),
        )

    @property
    def changes(self) -> Floats:
        """(moves,) of the level."""
        return self.step * self.moves.astype(np.float64)

    def worth(self, cash: Floats) -> Floats:
        """(periods + 1, levels) the most that the rest of the day earns from each level.

        `cash` is (periods, moves), and minus infinity for a move that is not allowed.
        """
        return worth_ahead(cash, int(self.moves[0]), self.at_end)

    def options(self, cash: Floats, worth: Floats, period: int, level: int) -> Floats:
        """(moves,) the most that the rest of the day earns after each."""
        after = level + self.moves
        inside = (after >= 0) & (after < len(self.at_end))
        return np.where(inside, cash[period] + worth[period + 1, after * inside], -np.inf)

    def best(self, cash: Floats) -> Ints:
        """(periods,) places in `moves`. Of equal schedules, it is the one that trades least."""
        size = np.abs(cash[np.isfinite(cash)]).max() or 1.0
        cash = cash - 1e-12 * size * np.abs(self.moves)
        worth, level, chosen = self.worth(cash), self.start, []
        for period in range(len(cash)):
            chosen.append(int(self.options(cash, worth, period, level).argmax()))
            level += self.moves[chosen[-1]]
        return np.array(chosen)


def _whole(steps: Floats | float) -> Ints:
    return np.asarray(np.floor(steps * (1 + SLACK) + SLACK), np.int64)


@kernel("f8[:, ::1](f8[:, ::1], i8, f8[::1])")
def worth_ahead(cash: Floats, first_move: int, at_end: Floats) -> Floats:
    periods, levels = len(cash), len(at_end)
    worth = np.full((periods + 1, levels), -np.inf)
    worth[periods] = at_end
    for period in range(periods - 1, -1, -1):
        for place in range(cash.shape[1]):
            move, earned = first_move + place, cash[period, place]
            count = max(levels - abs(move), 0)
            now = worth[period, max(-move, 0) :][:count]
            later = worth[period + 1, max(move, 0) :][:count]
            for level in range(count):
                total = earned + later[level]
                now[level] = total if total > now[level] else now[level]
    return worth
