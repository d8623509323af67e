"""Depth: the prices that one auction would have had with orders added."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from moran_engine.arrays import Floats
from moran_engine.auction.curves import LARGEST
from moran_engine.errors import InvalidInputError


class Depth(NamedTuple):
    """Each order takes any price, and is added alone. Build it with `of`, which checks it."""

    quantities: Floats  # (orders,) strictly rising; a sale is negative
    prices: Floats  # (orders,) they need not rise, since block orders can move a price either way

    @classmethod
    def of(cls, quantities: ArrayLike, prices: ArrayLike) -> Self:
        """Of orders in any order."""
        quantity, price = np.asarray(quantities, np.float64), np.asarray(prices, np.float64)
        if quantity.ndim != 1 or quantity.shape != price.shape:
            raise InvalidInputError(
                f"got {quantity.size} quantities and {price.size} prices; give one price for each",
                field="prices",
            )
        for name, values in (("quantities", quantity), ("prices", price)):
            if not (valid := np.abs(values) <= LARGEST).all():
                place = f"{name}[{valid.argmin()}]"
                message = f"{place} must be a finite number, at most {LARGEST:g} in size"
                raise InvalidInputError(message, field=place)
        order = quantity.argsort()
        quantity, price = quantity[order] + 0.0, price[order]
        if (repeated := np.diff(quantity) == 0).any():
            message = f"the quantity {quantity[repeated.argmax()]:g} has two prices; keep one"
            raise InvalidInputError(message, field="quantities")
        return cls(quantity, price)

    def around(self, price: float) -> "Depth":
        """With `price` as that of no order, in place of any that it has."""
        orders, prices = self.quantities.tolist(), self.prices.tolist()  # quicker, for so few
        no_order = slice(bisect_left(orders, 0), bisect_right(orders, 0))
        orders[no_order], prices[no_order] = [0.0], [price]
        return Depth(np.array(orders), np.array(prices))
