"""Simulate a path and keep only its summaries, in memory that does not grow with its length."""

import math

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats
from moran_engine.particles.kernels.grid import GRID_POINTS
from moran_engine.particles.kernels.bases import draw_outcome, fill_beta_masses, make_alias_table
from moran_engine.particles.kernels.compiling import inlined, kernel
from moran_engine.particles.kernels.generator import GOLDEN, bits_at
from moran_engine.particles.kernels.urn import Labels, refill, thin

_CELLS = GRID_POINTS + 1


@inlined
def _squared_move(change: NDArray[np.int32]) -> int:
    """The sum over the grid of a curve's squared move, from each cell's change; clears `change`."""
    level = squares = np.int64(0)
    for cell in range(GRID_POINTS):
        level += change[cell]
        squares += level * level
    for cell in range(_CELLS):
        change[cell] = 0
    return int(squares)


@inlined
def _tally_path(
    n: int,
    steps: int,
    theta: float,
    p: float,
    base: tuple[Floats, Labels, Labels, bool],
    counter: np.uint64,
    mean_curve: Floats,
) -> tuple[float, float]:
    """One path's mean jumps and volatility. Its mean curve is written to `mean_curve`."""
    chances, aliases, cells, from_table = base
    particles = np.zeros(n, np.uint32)
    # Live labels come first; those of atoms that die are moved behind them and used again.
    labels = np.arange(2 * n).astype(np.uint32)
    outcomes = np.zeros(2 * n, np.uint32)
    today, yesterday = np.zeros(2 * n, np.int32), np.zeros(2 * n, np.int32)
    change, occupancy = np.zeros(_CELLS, np.int32), np.zeros(_CELLS, np.int64)
    last_seen = np.full(chances.size, -1, np.int32)
    kept = alive = np.uint64(0)
    jumps, moves = 0, 0.0
    for step in range(steps):
        used, counter = refill(particles, kept, theta, labels, alive, counter)
        for slot in range(alive, used):
            counter += GOLDEN
            outcomes[labels[slot]] = draw_outcome(chances, aliases, bits_at(counter))
        for i in range(n):
            today[particles[i]] += 1
        alive = np.uint64(0)
        for slot in range(used):
            label = labels[slot]
            count, cell = today[label], cells[outcomes[label]]
            change[cell] += count - yesterday[label]
            occupancy[cell] += count
            yesterday[label], today[label] = count, 0
            labels[slot], labels[alive] = labels[alive], label
            alive += np.uint64(count > 0)
        if from_table:
            # Two atoms drawn at the same value make one jump, as they would in the data.
            for slot in range(alive):
                outcome = outcomes[labels[slot]]
                jumps += last_seen[outcome] != step
                last_seen[outcome] = step
        else:
            jumps += np.int64(alive)
        move = math.sqrt(_squared_move(change) / GRID_POINTS)
        moves += move if step else 0.0
        kept, counter = thin(particles, p, counter)
    below = 0
    for cell in range(GRID_POINTS):
        below += occupancy[cell]
        mean_curve[cell] = below / (n * steps)
    return jumps / steps, moves / (n * max(steps - 1, 1))


@kernel("UniTuple(f8[:, ::1], 2)(i8, i8, f8[:, ::1], u8[::1], f8[::1], u4[::1])")
def tally_paths(
    n: int,
    steps: int,
    parameters: Floats,
    seeds: NDArray[np.uint64],
    table_masses: Floats,
    table_cells: Labels,
) -> tuple[Floats, Floats]:
    """Mean jumps and volatility (B, 2), and mean curves (B, grid), of one path a seed.

    `parameters` are (theta, p, alpha, beta) by row, or (theta, p) with a table of distinct atoms.
    """
    from_table = table_masses.size > 0
    chances = table_masses.copy() if from_table else np.empty(_CELLS)
    cells = table_cells if from_table else np.arange(_CELLS).astype(np.uint32)
    aliases = np.empty(chances.size, np.uint32)
    if from_table:
        make_alias_table(chances, aliases)
    base = (chances, aliases, cells, from_table)
    scalars, curves = np.empty((seeds.size, 2)), np.empty((seeds.size, GRID_POINTS))
    for row in range(seeds.size):
        if not from_table:
            fill_beta_masses(chances, parameters[row, 2], parameters[row, 3])
            make_alias_table(chances, aliases)
        theta, p = parameters[row, 0], parameters[row, 1]
        scalars[row, 0], scalars[row, 1] = _tally_path(
            n, steps, theta, p, base, seeds[row], curves[row]
        )
    return scalars, curves
