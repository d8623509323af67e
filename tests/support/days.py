"""Made-up groups whose every price is known: each period's is its load / 100 - 20."""

import numpy as np

from moran_engine.auction import Curve, Day, GroupHistory, History, Side, day_periods
from moran_engine.forecast import FitSettings, fit_group, predict_day
from support.auctions import QUICK, day


def group_of(
    prices, *, labels=None, minutes=None, calendar=None, zone=None, first=0, scale=1, **rules
):
    """From (days, periods) prices. NaN is a missing auction."""
    labels = labels or [str(number + 1) for number in range(prices.shape[1])]

    supply = Curve.from_bids(Side.SUPPLY, np.arange(-199, 601) / 10, np.full(800, 10 * scale))

    def history(column):
        return History(
            tuple(
                Day(day(first + t), Curve.from_bids(Side.DEMAND, [100], [scale * load]), supply)
                for t, load in enumerate((100 * (column + 20)).round(-1))
                if not np.isnan(load)
            ),
            **rules,
        )

    columns = dict(zip(labels, prices.T, strict=True))
    histories = {one: history(columns[one.label]) for one in day_periods(labels, minutes)}
    return GroupHistory.of(histories.items(), calendar, zone)


def forecast_day(group, target, draws=1000, **settings):
    fit = fit_group(group, FitSettings(abc=QUICK, **settings))
    return predict_day(fit, group, day(target), draws=draws)
