from datetime import date, timedelta

import numpy as np

from moran_engine.auction import Curve, Side
from moran_engine.forecast import LOOKBACK
from moran_service.store import curves, histories, markets
from moran_service.store.curves import CurveMetadata
from moran_service.store.markets import Description


def test_the_latest_complete_days_come_back_to_the_last_bit(database):
    days = [date(999, 1, 1) + timedelta(index) for index in range(LOOKBACK + 10)]
    prices, quantities = [-0.1, 5e-324, 1 / 3], [0.1 + 0.2, 1e15, 2 / 3]
    both = [Curve.from_bids(side, prices, quantities) for side in Side]
    rows = [(day, curve, CurveMetadata.of(curve)) for day in days for curve in both]
    del rows[-7]  # the supply of the fourth day from the end
    with database.write() as connection:
        markets.add(connection, "a", Description())
        market = markets.get(connection, "a")
        curves.put(connection, market.id, rows)
        history = histories.recent(connection, market, days[-2])
    assert [day.date for day in history.days] == days[8:-1]
    assert len(history.complete(list(Side)).days) == LOOKBACK
    np.testing.assert_array_equal(history.days[0].supply.prices, prices)
    np.testing.assert_array_equal(history.days[0].demand.quantities, quantities)
