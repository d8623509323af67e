"""Learning each period's response to orders from depth.

For each side and size, the multiplier is the one by which past orders, added to their own days'
curves, move the price as far on average as they really did. Recent days and near periods count
most. Where they are few, it leans on the multiplier of all orders together, and that on the user's
factor or on 1. The spread comes from the multipliers that single auctions would have needed. The
wider it is, the less the curves explain, and the more the latest days' own shifts count.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Depth, GroupHistory, History, Side
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.depth import checked_depth
from moran_engine.cleaning.screening import Cleaned, clean
from moran_engine.cleaning.stacked import prices_after
from moran_engine.forecast.response import ImpactSource, OrderResponse, RecentShifts
from moran_engine.notices import Code, Notice

DEPTH_DAYS = 90  # the latest with depth, from which a period learns

_LOG_MULTIPLIERS = np.log(2) * np.arange(-20, 21) / 4  # those that are tried: 1/32 to 32
_AS_ON_THE_CURVES = len(_LOG_MULTIPLIERS) // 2
_HALF_LIFE_DAYS = 30
_RECENT_HALF_LIFE_DAYS = 5
_MOST_RECENT_WEIGHT = 0.5
_NEAR_SHARE_OF_DAY = 1 / 12  # the width of the bell curve by which periods share their depth
_KEPT_QUANTILE = 0.95  # of the shifts, which are bounded so that a few spikes decide nothing
_BOUND_OVER_QUANTILE = 1.2  # just over the step between two multipliers
_PRIOR_ORDERS = 1.0  # the weight of the stated factor, or of 1
_POOLED_ORDERS = 4.0  # the weight of all orders' multiplier in that of one side and size
_MOST_LOG_MISS = 1.5  # by which one auction counts in the spread
_MOST_WRONG_WAY = 0.2  # of the shifts' sum; in JEPX's own it is under 0.05 for each size
_MOST_LEFT_OUT = 0.1  # of the auctions; where more look wrong, the others are no better
_SAME_RATIO_UP_TO = 3  # times the largest size with depth
_FEW_DAYS = 14
_OLD_DAYS = 60
_CHECK = (
    "check that a sale is negative, and that the depth and the published prices are of the same "
    "area and periods"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """One period's past orders. A shift is above zero where it goes the order's way."""

    dates: Sequence[date]
    ages: Ints  # (orders,) the number of later days with depth
    orders: Floats  # (orders,) a sale is negative
    real: Floats  # (orders,) shifts of the price
    on_curves: Floats  # (orders, multipliers) those of each multiple of the order
    left_out: Sequence[date] = ()  # whose depth looks wrong

    def weights(self, half_life: float = _HALF_LIFE_DAYS) -> Floats:
        return 0.5 ** (self.ages / half_life)

    @classmethod
    def of(cls, found: Cleaned) -> Self | None:
        """Of its latest depth. None if no day has depth, both curves and a known price."""
        history = found.history
        if not history.depth or len(history.sides) < len(Side):
            return None
        prices = found.prices()
        last = max(prices, default=date.min)
        latest = sorted(day for day in history.depth if day <= last)[-DEPTH_DAYS:]
        depth, suspects = checked_depth(history, {d: prices[d] for d in latest if d in prices})
        return cls.of_depth(history, depth, suspects) if depth or suspects else None

    @classmethod
    def of_depth(
        cls, history: History, depth: Mapping[date, Depth], suspects: Sequence[Suspect] = ()
    ) -> Self:
        """Of what `checked_depth` gives."""
        counts = [len(one.prices) for one in depth.values()]
        orders, after = (
            np.concatenate([[], *(one[at] for one in depth.values())]) for at in (0, 1)
        )
        days, added = np.repeat(np.arange(len(depth)), counts), orders != 0
        real = (np.sign(orders) * (after - after[~added][days]))[added]
        orders, days = orders[added], days[added]
        # A day's many orders of about one size say little more than its largest of them.
        order = np.argsort(-np.abs(orders), kind="stable")
        classes = (_size_classes(orders) * len(depth) + days)[order]
        kept = np.sort(order[np.unique(classes, return_index=True)[1]])
        orders, days, real = orders[kept], days[kept], real[kept]
        places = history.steps.searchsorted(history.calendar.numbers(list(depth)))
        tried = np.outer(orders, np.append(0, np.exp(_LOG_MULTIPLIERS)))
        table = prices_after(history, places[days], tried)
        on_curves = np.sign(orders)[:, None] * (table[:, 1:] - table[:, :1])
        for alike in _by_size(orders).values():
            sizes = np.maximum(np.abs(real[alike]), on_curves[alike, _AS_ON_THE_CURVES])
            finite = np.where(np.isinf(sizes), np.abs(real[alike]), sizes)
            most = _BOUND_OVER_QUANTILE * np.quantile(finite, _KEPT_QUANTILE, method="higher")
            real[alike] = real[alike].clip(-most, most)
            on_curves[alike] = np.minimum(on_curves[alike], most)
        return cls(
            dates=list(depth),
            ages=len(depth) - 1 - days,
            orders=orders,
            real=real,
            on_curves=on_curves,
            left_out=[one.date for one in suspects],
        )


def learn(
    evidence: Sequence[Evidence | None], factors: Sequence[float | None], origin: date
) -> list[OrderResponse]:
    """The responses of a day's periods, in its order. `factors` are those that the user states."""
    stated = [OrderResponse.stated(factor) for factor in factors]
    known = {place: one for place, one in enumerate(evidence) if one and len(one.orders)}
    if known:
        sums = _Sums.of(known, len(evidence))
        if reason := _mostly_wrong(evidence) or sums.why_unusable():
            unused = Notice.of(Code.DEPTH_UNUSED, reason=reason)
            stated = [one.with_notices([unused]) for one in stated]
        else:
            dates = {day for one in known.values() for day in one.dates}
            age = max((origin - max(dates)).days, 0)
            notices = tuple(_notices(dates, age))
            stated = [one.with_notices(notices) for one in sums.responses(known, factors, age)]
    return [
        response.with_notices([Notice.of(Code.DEPTH_LEFT_OUT, dates=one.left_out[::-1])])
        if one and one.left_out
        else response
        for response, one in zip(stated, evidence, strict=True)
    ]


def why_unused(evidence: Sequence[Evidence | None]) -> list[Notice]:
    """A notice if `learn` would make no use of this."""
    responses = learn(evidence, [None] * len(evidence), date.min)
    return [
        one for first in responses[:1] for one in first.notices if one.code == Code.DEPTH_UNUSED
    ]


def depth_notices(group: GroupHistory) -> list[Notice]:
    """The same for a forecast from the end of this history."""
    return why_unused([Evidence.of(clean(one, tuple(Side))) for one in group.histories.values()])


@dataclass(frozen=True, eq=False, kw_only=True)
class _Sums:
    """Weighted sums over past orders, by period and by class of side and size."""

    classes: Ints  # (classes,) rising
    sizes: Floats  # (classes,) the mean order of each
    count: Floats  # (periods, classes)
    real: Floats  # (periods, classes)
    on_curves: Floats  # (periods, classes, multipliers)
    recent: Floats  # (2, periods, classes) `count` and `real` with the shorter half-life
    wrong_way: float  # the share of the real shifts, as a mean over the classes
    largest: Mapping[Side, float]

    @classmethod
    def of(cls, known: Mapping[int, Evidence], periods: int) -> Self:
        orders = np.concatenate([one.orders for one in known.values()])
        shifts = np.concatenate([one.real for one in known.values()])
        by_size = _by_size(orders)
        classes = np.array(list(by_size))
        count, real = np.zeros((2, periods, len(classes)))
        on_curves = np.zeros((periods, len(classes), len(_LOG_MULTIPLIERS)))
        recent = np.zeros((2, periods, len(classes)))
        for place, one in known.items():
            in_class = _size_classes(one.orders) == classes[:, None]
            weights, latest = (
                in_class * one.weights(days) for days in (_HALF_LIFE_DAYS, _RECENT_HALF_LIFE_DAYS)
            )
            recent[:, place] = latest.sum(axis=1), latest @ one.real
            count[place], real[place] = weights.sum(axis=1), weights @ one.real
            on_curves[place] = weights @ one.on_curves
        return cls(
            classes=classes,
            sizes=np.array([orders[alike].mean() for alike in by_size.values()]),
            count=count,
            real=real,
            on_curves=on_curves,
            recent=recent,
            wrong_way=float(np.mean([_wrong_way(shifts[alike]) for alike in by_size.values()])),
            largest={Side.DEMAND: max(orders.max(), 0.0), Side.SUPPLY: max(-orders.min(), 0.0)},
        )

    def why_unusable(self) -> str:
        if self.wrong_way > _MOST_WRONG_WAY:
            return f"{self.wrong_way:.0%} of its shifts go the wrong way; {_CHECK}"
        real, on_curves = self.real.sum(), self.on_curves.sum(axis=(0, 1))
        if not on_curves[0] - 1e-9 * abs(real) <= real <= on_curves[-1] + 1e-9 * abs(real):
            return (
                f"its orders move the price as ones over {np.exp(_LOG_MULTIPLIERS[-1]):.0f} times "
                f"{'larger' if real > on_curves[-1] else 'smaller'} would on the curves; check "
                "the unit of its quantities"
            )
        return ""

    def responses(
        self, known: Mapping[int, Evidence], factors: Sequence[float | None], age: int
    ) -> list[OrderResponse]:
        """`age` is that of the latest depth, in days."""
        periods = np.arange(len(factors))
        width = _NEAR_SHARE_OF_DAY * len(periods)
        near = np.exp(-0.5 * ((periods[:, None] - periods) / width) ** 2)
        prior = np.log([factor or 1.0 for factor in factors])[:, None]
        total = self.count.sum()
        of_all = _matching(self.real.sum(), self.on_curves.sum(axis=(0, 1)), prior)
        pooled = prior + (of_all - prior) * total / (total + _PRIOR_ORDERS)
        count = near @ self.count
        own = _matching(near @ self.real, np.tensordot(near, self.on_curves, 1), pooled)
        logs = pooled + (own - pooled) * count / (count + _POOLED_ORDERS)
        misses = np.zeros(len(periods))
        for place, one in known.items():
            expected = logs[place, self.classes.searchsorted(_size_classes(one.orders))]
            misses[place] = one.weights() @ _log_misses(one, expected)
        mean_miss = (near @ misses + _POOLED_ORDERS * misses.sum() / total) / (
            count.sum(axis=1) + _POOLED_ORDERS
        )
        spreads = np.sqrt(np.pi / 2) * mean_miss  # as for a normal law
        weights = np.minimum(spreads, _MOST_RECENT_WEIGHT) * 0.5 ** (age / _HALF_LIFE_DAYS)
        return [
            self._response(
                np.exp(logs[place]),
                float(np.exp(pooled[place, 0])),
                float(spreads[place]),
                self._recent_shifts(near[place], float(weights[place])),
            )
            for place in periods
        ]

    def _recent_shifts(self, near: Floats, weight: float) -> RecentShifts | None:
        """Of one period, for which each period's depth counts `near` times."""
        count, real = near @ self.recent
        if not (weight and (known := (count > _POOLED_ORDERS) & (real > 0)).any()):
            return None
        shifts = real[known] / count[known]
        return RecentShifts(orders=self.sizes[known], shifts=shifts, weight=weight)

    def _response(
        self, multipliers: Floats, pooled: float, spread: float, recent: RecentShifts | None
    ) -> OrderResponse:
        sides = []
        for sign in (-1, 1):
            own = sign * self.sizes > 0
            sizes, times = sign * self.sizes[own][::sign], multipliers[own][::sign]
            if not own.any():
                sizes, times = np.abs(self.sizes).max(keepdims=True), np.array([pooled])
            sides.append(sign * _points(sizes, times)[:, ::sign])
        sizes, effective = np.hstack([sides[0], np.zeros((2, 1)), sides[1]])
        return OrderResponse(
            source=ImpactSource.DEPTH,
            sizes=sizes,
            effective_sizes=effective,
            spread=spread,
            recent=recent,
            largest_known=self.largest,
        )


def _points(sizes: Floats, multipliers: Floats) -> Floats:
    """(2, points) one side's sizes and effective sizes, both above zero and rising.

    Rejected block orders run out, so far beyond the known sizes each further unit counts in full.
    """
    least = np.exp(_LOG_MULTIPLIERS[0]) * sizes
    effective = least + np.maximum.accumulate(sizes * multipliers - least)
    far, far_effective = _SAME_RATIO_UP_TO * sizes[-1], _SAME_RATIO_UP_TO * effective[-1]
    further = far_effective + max(far, far_effective)
    return np.array([[*sizes, far, 2 * far], [*effective, far_effective, further]])


def _matching(real: Floats, on_curves: Floats, default: Floats) -> Floats:
    """The log multiplier at which (..., multipliers) rising sums reach the (...) real ones.

    Where a range of them does, it is the one nearest the default.
    """
    real = np.asarray(real)[..., None]
    slack = 1e-9 * np.abs(real)
    # The share of each gap between two multipliers that lies below the real sum.
    short, rise = real - on_curves[..., :-1], np.diff(on_curves)
    part = (short / np.where(rise > 0, rise, 1)).clip(0, 1)
    low, high = (
        _LOG_MULTIPLIERS[0] + np.where(rise > 0, part, flat) @ np.diff(_LOG_MULTIPLIERS)
        for flat in (short > slack, short >= -slack)
    )
    return np.asarray(np.round(np.clip(default, low, high), 9))


def _log_misses(evidence: Evidence, expected: Floats) -> Floats:
    """(orders,) from the expected log multiplier to the nearest that gives the real shift."""
    nearest = _matching(evidence.real, evidence.on_curves, expected)
    return np.asarray(np.minimum(np.abs(nearest - expected).round(6), _MOST_LOG_MISS))


def _wrong_way(shifts: Floats) -> float:
    return float(-shifts.clip(max=0).sum() / (np.abs(shifts).sum() or 1))


def _mostly_wrong(evidence: Sequence[Evidence | None]) -> str:
    wrong = sum(len(one.left_out) for one in evidence if one)
    total = wrong + sum(len(one.dates) for one in evidence if one)
    if wrong > max(_MOST_LEFT_OUT * total, 2):
        return f"that of {wrong:,} of its {total:,} latest auctions looks wrong; {_CHECK}"
    return ""


def _size_classes(orders: Floats) -> Ints:
    """(orders,) numbers that rise with the order, and are shared within a factor of two."""
    doublings = np.frexp(np.abs(orders))[1].astype(np.int64)
    return np.asarray(np.where(orders > 0, 1, -1) * (doublings + 2048))  # which is above zero


def _by_size(orders: Floats) -> dict[int, Ints]:
    classes = _size_classes(orders)
    return {one: np.flatnonzero(classes == one) for one in np.unique(classes).tolist()}


def _notices(dates: set[date], age: int) -> Iterator[Notice]:
    if len(dates) < _FEW_DAYS:
        yield Notice.of(Code.FEW_DEPTH_DAYS, days=len(dates), better=_FEW_DAYS)
    if age > _OLD_DAYS:
        yield Notice.of(Code.DEPTH_OLD, dates=[max(dates)])
