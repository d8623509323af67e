"""Simulate a path and keep only its summaries, in memory that does not grow with its length."""

import math

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats
from moran_engine.compiling import inlined, kernel
from moran_engine.particles.kernels.bases import draw_outcome, fill_beta_masses, make_alias_table
from moran_engine.particles.kernels.bits import ONE, STRIDE, bits_at, lowest_bit
from moran_engine.particles.kernels.grid import GRID_POINTS
from moran_engine.particles.kernels.urn import Labels, new_urn, refill, thin

_CELLS = GRID_POINTS + 1


@inlined
def _squared_move(change: NDArray[np.int32], touched: NDArray[np.uint64]) -> int:
    """A curve's squared move, summed over the grid. Clears its arguments.

    `change` is the particles that each cell gained; `touched` has a bit for each cell in use.
    """
    level = squares = previous = np.int64(0)
    for word in range(touched.size):
        bits, touched[word] = touched[word], 0
        while bits:
            cell = np.uint64(64 * word) + lowest_bit(bits)
            squares += level * level * (np.int64(cell) - previous)
            level += change[cell]
            previous, change[cell] = np.int64(cell), 0
            bits &= bits - ONE
    return int(squares)


@inlined
def _summarise_path(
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
    # The supply starts with the labels of live atoms. Those that die move behind, to be reused.
    urn, supply = new_urn(n, 2 * n), np.uint64(n)
    outcomes = np.zeros(2 * n, np.uint32)
    today, yesterday = np.zeros(2 * n, np.int32), np.zeros(2 * n, np.int32)
    change, occupancy = np.zeros(_CELLS, np.int32), np.zeros(_CELLS, np.int64)
    touched = np.zeros(_CELLS // 64 + 1, np.uint64)
    last_seen = np.full(chances.size, -1, np.int32)
    kept, live_end = np.uint64(0), supply
    jumps, moves = np.int64(0), 0.0
    for step in range(steps):
        unused, counter = refill(urn, n, kept, theta, live_end, counter)
        for slot in range(live_end, unused):
            counter += STRIDE
            outcomes[urn[slot]] = draw_outcome(chances, aliases, bits_at(counter))
        for i in range(n):
            today[urn[i]] += 1
        live_end = supply
        for slot in range(supply, unused):
            label = urn[slot]
            count, cell = today[label], cells[outcomes[label]]
            change[cell] += count - yesterday[label]
            touched[cell >> 6] |= ONE << np.uint64(cell & 63)
            occupancy[cell] += count
            yesterday[label], today[label] = count, 0
            urn[slot], urn[live_end] = urn[live_end], label
            live_end += np.uint64(count > 0)
        if from_table:
            # Two atoms drawn at the same value make one jump, as they would in the data.
            for slot in range(supply, live_end):
                outcome = outcomes[urn[slot]]
                jumps += last_seen[outcome] != step
                last_seen[outcome] = step
        else:
            jumps += np.int64(live_end - supply)
        move = math.sqrt(_squared_move(change, touched) / GRID_POINTS)
        moves += move if step else 0.0
        kept, counter = thin(urn, n, p, counter)
    below = 0
    for cell in range(GRID_POINTS):
        below += occupancy[cell]
        mean_curve[cell] = below / (n * steps)
    return float(jumps) / steps, moves / (n * max(steps - 1, 1))


@kernel("UniTuple(f8[:, ::1], 2)(i8, i8, f8[:, ::1], u8[::1], f8[::1], u4[::1])")
def summarise_paths(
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
        scalars[row, 0], scalars[row, 1] = _summarise_path(
            n, steps, theta, p, base, seeds[row], curves[row]
        )
    return scalars, curves
