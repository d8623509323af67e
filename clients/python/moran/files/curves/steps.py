"""Turn one curve's rows into steps: rising, unique prices and the positive quantity at each."""

import math

import numpy as np

from moran._types import Floats, Side
from moran.files.options import Quantities

Steps = tuple[Floats, Floats]

SLOPE_WIDTH = 0.1
SLOPE_STEPS = 16
_DIGITS = 13


class NotMonotoneError(Exception):
    """Cumulative quantities fall where they must grow, from one given row to another."""

    def __init__(self, before: int, after: int) -> None:
        self.before = before
        self.after = after


def to_steps(kind: Quantities, side: Side, prices: Floats, quantities: Floats) -> Steps:
    """Prices and quantities have shape (rows,), in any order."""
    if kind == "bids":
        return _merged(prices, quantities)
    # Demand accumulates from the top price down; with prices negated it is a supply curve.
    sign = 1.0 if side == "supply" else -1.0
    order = np.lexsort((quantities, sign * prices))
    prices = prices[order]
    sizes = _rounded(np.diff(quantities[order], prepend=0.0), quantities.max())
    if (sizes < 0).any():
        fall = int(np.argmax(sizes < 0))
        raise NotMonotoneError(int(order[fall - 1]), int(order[fall]))
    return _merged(*_slopes_as_steps(prices, sizes)) if kind == "sloped" else _merged(prices, sizes)


def _slopes_as_steps(vertices: Floats, sizes: Floats) -> Steps:
    """Cut each sloped segment into equal pieces, and put each piece's step at its middle price.

    The steps then pass through every vertex and enclose the same area as the slope.
    """
    widths = np.diff(vertices, prepend=vertices[0])
    wanted = np.ceil(np.abs(widths) / SLOPE_WIDTH - 1e-6)
    pieces = np.where(sizes > 0, np.clip(wanted, 1, SLOPE_STEPS), 0).astype(np.int64)
    segment = np.repeat(np.arange(len(vertices)), pieces)
    pieces_after = np.cumsum(pieces)[segment] - np.arange(len(segment)) - 1
    prices = vertices[segment] - widths[segment] * (pieces_after + 0.5) / pieces[segment]
    return _rounded(prices, np.abs(vertices).max()), (sizes / np.maximum(pieces, 1))[segment]


def _merged(prices: Floats, sizes: Floats) -> Steps:
    """Add the sizes at each price, in an order that does not depend on that of the rows."""
    order = np.lexsort((sizes, prices))
    order = order[sizes[order] > 0]
    unique, starts = np.unique(prices[order], return_index=True)
    return unique + 0.0, np.add.reduceat(sizes[order], starts)


def _rounded(values: Floats, scale: float) -> Floats:
    """Drop the float noise that arithmetic on numbers of this scale leaves: 0.3 - 0.1 is 0.2."""
    if scale < 1e-100:
        return values
    return np.round(values, _DIGITS - math.ceil(math.log10(scale)))


def looks_cumulative(side: Side, prices: Floats, quantities: Floats) -> bool:
    """Whether quantities given as single bids only ever grow along the curve."""
    growth = np.diff(quantities[np.lexsort((quantities, prices if side == "supply" else -prices))])
    return bool((growth >= 0).all() and (growth > 0).sum() > len(np.unique(prices)) / 3)


def looks_doubled(prices: Floats, quantities: Floats) -> bool:
    """Whether every bid appears twice, as when one day is pasted in again."""
    if len(prices) % 2 or len(prices) < 4:
        return False
    pairs = np.stack([prices, quantities])[:, np.lexsort((quantities, prices))]
    return bool((pairs[:, 0::2] == pairs[:, 1::2]).all() and prices.min() < prices.max())
