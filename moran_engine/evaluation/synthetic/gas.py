"""A made-up market like the Italian gas balancing platform of the paper."""

from datetime import date, timedelta

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Curve, Day, History, Side
from moran_engine.evaluation.synthetic.paths import wander

CAP = 23.0  # EUR/GJ
_LAG = 8  # days for which the imbalance is known beyond the last curve
_SHIPPERS = 60
_FIRST_DAY = date(2012, 1, 1)


def gas_market(days: int = 335, seed: int = 0) -> History:
    """Daily auctions in EUR/GJ and GJ, with a floor of 0 and a cap of 23.

    The network operator buys its imbalance at the cap, or sells it at the floor: that is the first
    jump, known in advance. Shippers bid around a drifting value of gas, and each day some of them
    rethink their margin and size. Storage that should stay out is bid at the far end of the range.
    """
    rng = np.random.default_rng(seed)
    dates = [_FIRST_DAY + timedelta(day) for day in range(days + _LAG)]
    weekend = np.array([day.weekday() >= 5 for day in dates])
    imbalance = (wander(rng, len(dates), 0.5, 250_000) + 60_000 - 210_000 * weekend).round()
    first = {Side.DEMAND: imbalance.clip(0), Side.SUPPLY: (-imbalance).clip(0)}
    value = 8 + wander(rng, days, 0.97, 0.08)
    curves = {side: _curves(side, value, first[side], rng) for side in Side}
    return History(
        tuple(map(Day, dates, curves[Side.DEMAND], curves[Side.SUPPLY])),
        floor=0.0,
        cap=CAP,
        first_jumps={side: dict(zip(dates, first[side].tolist(), strict=True)) for side in Side},
    )


def _curves(side: Side, value: Floats, first: Floats, rng: np.random.Generator) -> list[Curve]:
    sign, ends = (-1, [CAP, 0.0]) if side == Side.DEMAND else (1, [0.0, CAP])
    depth = np.exp(wander(rng, len(value), 0.9, 0.04))
    margins, sizes = np.zeros(_SHIPPERS), np.zeros(_SHIPPERS)
    curves = []
    for day in range(len(value)):
        rethink = rng.random(_SHIPPERS) < (0.3 if day else 1)
        margins[rethink] = rng.gamma(1.3, 2.0, rethink.sum()) - 0.6
        sizes[rethink] = rng.gamma(2.0, 45_000, rethink.sum())
        prices = (value[day] + sign * margins).clip(0.01, CAP - 0.01).round(2)
        quantities = np.append(sizes * depth[day], [first[day], 3e6 * depth[day]]).round()
        curves.append(Curve.from_bids(side, np.append(prices, ends), quantities))
    return curves
