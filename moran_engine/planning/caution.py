"""The best schedule for someone who also weighs the bad days.

The aim is (1 - w) times the mean cash plus w times the mean cash of the worst scenarios. That is
the least weighted mean among all choices of which scenarios count as the worst (Rockafellar and
Uryasev), so it is a game between the schedule and those weights. For fixed weights dynamic
programming gives the best schedule, and with it a bound on the aim. The two players answer each
other's mixed strategies in turn (the double oracle of McMahan, Gordon and Blum), and a
branch-and-bound search then closes the gap to the lowest bound, as far as its budget allows.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linprog

from moran_engine.arrays import Floats, Ints
from moran_engine.models.sampling import Checkpoint
from moran_engine.planning.risk import tail_weights
from moran_engine.planning.schedules import Grid

_TURNS = 80
_CLOSE = 1e-4  # of the spread of cash: the game is then as good as solved
_BRANCHES = 4000


def cautious_schedule(
    grid: Grid, cash: Floats, caution: float, risk_level: float, checkpoint: Checkpoint
) -> tuple[Ints, float]:
    """(periods,) places in the grid's moves, and the most that another schedule could add.

    `cash` is (draws, periods, moves).
    """
    search = _Search(grid, cash, caution, risk_level)
    table, bound = search.play(checkpoint)
    complete = search.branch(table, checkpoint)
    return search.best, 0.0 if complete else max(bound - search.aim, 0.0)


@dataclass
class _Search:
    grid: Grid
    cash: Floats
    caution: float
    risk_level: float
    aim: float = -np.inf
    best: Ints = field(init=False)

    def play(self, checkpoint: Checkpoint) -> tuple[Floats, float]:
        """The (periods, moves) weighted cash that gave the lowest bound, and that bound."""
        mean = self.cash.mean(axis=0)
        barred = np.where(np.isfinite(mean), 0.0, -np.inf)
        table, lowest = mean, (mean, np.inf)
        schedules, outcomes, tables = [], [], []
        weights: list[Floats] = []
        shares, mixed_aim = np.empty(0), -np.inf
        for _ in range(_TURNS):
            checkpoint()
            schedules.append(schedule := self.grid.best(table))
            outcomes.append(self._consider(schedule))
            if (bound := float(table[np.arange(len(table)), schedule].sum())) < lowest[1]:
                lowest = table, bound
            shares = np.append(shares, 0.0 if len(shares) else 1.0)
            if weights:
                shares, _ = _equilibrium(np.array(outcomes) @ np.array(weights).T)
            self._consider(self._mixed(schedules, shares))
            mixed = shares @ np.array(outcomes)
            mixed_aim = max(mixed_aim, float(self._weights(mixed) @ mixed))
            if lowest[1] - mixed_aim <= _CLOSE * mixed.std():
                break
            tail = tail_weights(mixed, self.risk_level)
            worst = np.flatnonzero(tail)
            of_tail = np.tensordot(tail[worst], _finite(self.cash[worst]), 1)
            weights.append(self._weights(mixed))
            tables.append((1 - self.caution) * _finite(mean) + self.caution * of_tail)
            shares, against = _equilibrium(np.array(outcomes) @ np.array(weights).T)
            table = np.tensordot(against, np.array(tables), 1) + barred
        return lowest

    def branch(self, table: Floats, checkpoint: Checkpoint) -> bool:
        """Try each schedule whose bound exceeds the best aim. False if the budget ran out."""
        grid, worth = self.grid, self.grid.worth(table)
        slack = 1e-10 * np.abs(_finite(table)).max()
        pending: list[tuple[float, float, int, tuple[int, ...]]] = [(np.inf, 0.0, grid.start, ())]
        for _ in range(_BRANCHES):
            while pending and pending[-1][0] <= self.aim + slack:
                pending.pop()
            if not pending:
                return True
            _, earned, level, chosen = pending.pop()
            if (period := len(chosen)) == len(table):
                checkpoint()
                self._consider(np.array(chosen))
                continue
            bounds = earned + grid.options(table, worth, period, level)
            hopeful = np.flatnonzero(bounds > self.aim + slack)
            pending += [
                (bounds[at], earned + table[period, at], level + grid.moves[at], (*chosen, at))
                for at in hopeful[bounds[hopeful].argsort()].tolist()
            ]
        return False

    def _weights(self, outcome: Floats) -> Floats:
        tail = tail_weights(outcome, self.risk_level)
        return (1 - self.caution) / len(outcome) + self.caution * tail

    def _consider(self, schedule: Ints) -> Floats:
        """Keep it if it is the best so far; gives its (draws,) cash."""
        outcome = np.asarray(self.cash[:, np.arange(len(schedule)), schedule].sum(axis=1))
        if (aim := float(self._weights(outcome) @ outcome)) > self.aim:
            self.aim, self.best = aim, schedule
        return outcome

    def _mixed(self, schedules: list[Ints], shares: Floats) -> Ints:
        """Their mean level, rounded. That keeps every limit, as all are whole steps."""
        moves = self.grid.moves
        levels = np.floor(shares @ moves[np.array(schedules)].cumsum(axis=1) + 0.5 + 1e-7)
        return np.asarray(np.diff(levels, prepend=0) - moves[0], np.int64)


def _finite(cash: Floats) -> Floats:
    return np.where(np.isfinite(cash), cash, 0.0)


def _equilibrium(payoffs: Floats) -> tuple[Floats, Floats]:
    """The mixed strategies of the row player, who maximises, and of the column player."""
    rows, columns = payoffs.shape
    scaled = 1 + (payoffs - payoffs.min()) / (np.ptp(payoffs) or 1)
    solved = linprog(np.ones(rows), -scaled.T, -np.ones(columns))
    shares, against = solved.x.clip(0), (-solved.ineqlin.marginals).clip(0)
    return shares / shares.sum(), against / against.sum()
