"""Predictive draws: the one object from which every answer is read."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Curve, Side
from moran_engine.errors import InsufficientDataError
from moran_engine.forecast.near_steps import NearSteps
from moran_engine.forecast.response import OrderResponse
from moran_engine.forecast.stretching import Stretched
from moran_engine.models.protocol import CurveDraws
from moran_engine.notices import Notice, WithNotices

Answer = TypeVar("Answer")
_REMEMBERED = 16


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast(WithNotices):
    """Draws of one future day's curves, all stepping at the same price levels.

    Row d of demand and row d of supply are one draw of the auction. Entry k is the cumulative
    quantity at `prices[k]`: bid at or above it, or offered at or below it.
    """

    origin: date
    target: date
    horizon: int
    prices: Floats  # (levels,) strictly rising
    quantities: Mapping[Side, Floats]  # each (draws, levels)
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    response: OrderResponse = field(default_factory=OrderResponse)  # of the price to orders
    _for_orders: Stretched | None = field(default=None, repr=False)
    _answers: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def draws(self) -> int:
        return len(next(iter(self.quantities.values())))

    @property
    def nbytes(self) -> int:
        """An upper bound on the memory of the arrays held, remembered answers included."""
        answers = _REMEMBERED * 3 * 8 * max(self.draws, len(self.prices))
        bytes_each = 8 + np.min_scalar_type(self.draws).itemsize  # a quantity and its rank
        bytes_each += 8 * bool(self._for_orders)
        return len(self.quantities) * self.draws * len(self.prices) * bytes_each + answers

    def side(self, side: Side) -> Floats:
        """(draws, levels) cumulative quantities of one side."""
        if side not in self.quantities:
            raise InsufficientDataError(
                f"this needs {side} curves, and the fit has none; push them and fit again",
                field="fit",
            )
        return self.quantities[side]

    def curve(self, side: Side, draw: int) -> Curve:
        return Curve.from_points(side, self.prices, self.side(side)[draw])

    @property
    def for_orders(self) -> "Forecast":
        """The curves to which orders are added. They cross where these do."""
        if not (stretch := self._for_orders):
            return self

        def work() -> Forecast:
            curves = CurveDraws(self.prices, {side: self.side(side) for side in Side})
            return replace(self, quantities=stretch(curves).quantities, _for_orders=None)

        return self._remember("for orders", work)

    def near_steps(self, reach: float = np.inf) -> NearSteps:
        """The steps that an order of up to `reach` can take the price to."""
        demand, supply = map(self.for_orders.side, Side)
        return NearSteps.of(self.prices, demand, supply, reach)

    depth = near_steps  # its released name

    def _remember(self, question: Hashable, work: Callable[[], Answer]) -> Answer:
        """`work()`, kept among the answers last used. A race only does the work twice."""
        answer: Answer | None = self._answers.pop(question, None)
        if answer is None:
            answer = work()
        self._answers[question] = answer
        for unused in list(self._answers)[:-_REMEMBERED]:
            self._answers.pop(unused, None)
        return answer
