"""The draws of a whole day, and the scenarios in which its periods' curves cross."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from joblib import Parallel, delayed

from moran_engine.arrays import Floats
from moran_engine.auction import Period
from moran_engine.errors import InsufficientDataError, InvalidInputError
from moran_engine.forecast.adjustments import Adjustment, adjusted
from moran_engine.forecast.crossing import Outcomes, cross
from moran_engine.forecast.draws import Forecast
from moran_engine.forecast.near_steps import NearSteps
from moran_engine.forecast.response import OrderResponse
from moran_engine.models.protocol import PeriodDraws
from moran_engine.models.sampling import Checkpoint
from moran_engine.notices import Notice, WithNotices

_KEPT_VOLUME_SHARE = 0.125  # a larger order has its period's curves drawn again
_KEPT_STEPS = 80  # for each draw, about; where steps are denser, the reach is shorter


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Where each scenario's curves cross. Row i is one day; a price is NaN without a trade."""

    periods: tuple[Period, ...]
    prices: Floats  # (draws, periods)
    volumes: Floats  # (draws, periods)
    depths: tuple[NearSteps, ...] = ()  # each period's steps near the crossing

    @property
    def nbytes(self) -> int:
        return self.prices.nbytes + self.volumes.nbytes + sum(one.nbytes for one in self.depths)


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawnPeriod:
    """All that one period's curves are made from."""

    draws: PeriodDraws
    seed: Sequence[int]  # so that the curves are the same each time
    adjustments: Sequence[Adjustment]
    response: OrderResponse
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class DayForecast(WithNotices):
    """Scenarios of one future day. Draw i of every period belongs to scenario i.

    A period's curves are large, so they are made each time they are asked for, always the same.
    """

    origin: date
    target: date
    horizon: int
    draws: int
    periods: tuple[Period, ...]  # those that the day has, in its order
    usual_periods: tuple[Period, ...]  # the group's, whichever of them the day has
    hours: tuple[float | None, ...]  # the length of each of the day's periods, if known
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    _drawn: Mapping[str, DrawnPeriod] = field(repr=False)  # by label
    _left_out: Mapping[str, str] = field(repr=False)  # the reason, by label

    @property
    def nbytes(self) -> int:
        return sum(period.draws.nbytes for period in self._drawn.values())

    @property
    def responses(self) -> dict[str, OrderResponse]:
        """How each period's price responds to orders, by label."""
        return {label: period.response for label, period in self._drawn.items()}

    def period(self, label: str, checkpoint: Checkpoint = lambda: None) -> Forecast:
        """One period's curves, from which every answer of a single market can be read."""
        if label in self._left_out:
            raise InsufficientDataError(self._left_out[label], field="history").in_period(label)
        if label not in self._drawn:
            message = f"{self.target} has no period {label}; ask for another day"
            raise InvalidInputError(message, field="target", period=label)
        period = self._drawn[label]
        drawn = period.draws.curves(np.random.default_rng(period.seed), checkpoint)
        (prices, quantities), for_orders = adjusted(drawn, period.adjustments)
        return Forecast(
            origin=self.origin,
            target=self.target,
            horizon=self.horizon,
            prices=prices,
            quantities=quantities,
            notices=period.notices,
            response=period.response,
            _for_orders=for_orders,
        )

    def scenarios(self, checkpoint: Checkpoint = lambda: None, workers: int = 1) -> Scenarios:
        """`workers` threads share the periods, and each calls `checkpoint`."""

        def cleared(period: Period) -> tuple[Outcomes, NearSteps]:
            curves = self.period(period.label, checkpoint)
            return cross(curves), kept_steps(curves)

        found = Parallel(workers, require="sharedmem")(map(delayed(cleared), self.periods))
        outcomes, depths = zip(*found, strict=True)
        return Scenarios(
            self.periods,
            np.column_stack([outcome.prices for outcome in outcomes]),
            np.column_stack([outcome.volumes for outcome in outcomes]),
            depths,
        )


def kept_steps(curves: Forecast) -> NearSteps:
    """What a day keeps of one period's curves, for books and plans."""
    reach = _KEPT_VOLUME_SHARE * cross(curves).volumes.mean()
    near = curves.near_steps(reach)
    count = len(near.codes) / near.draws
    return near if count <= _KEPT_STEPS else curves.near_steps(reach * _KEPT_STEPS / count)
