import numpy as np

from moran_engine.auction import Side
from moran_engine.forecast import adjustments, intersect, predict
from support.auctions import day, linear_market, quick_fit


def test_adjustments_apply_in_order_and_reach_the_answers(monkeypatch):
    history = linear_market(4000 + 50 * np.random.default_rng(0).normal(size=40))
    fit = quick_fit(history)
    plain = predict(fit, history, day(40), draws=50)

    def of_demand(change):
        def adjust(drawn):
            quantities = drawn.curves.quantities
            quantities[Side.DEMAND][:] = change(quantities[Side.DEMAND])
            return drawn

        return adjust

    steps = of_demand(lambda q: q + 1000), of_demand(lambda q: q / 2)
    monkeypatch.setattr(adjustments, "in_order", lambda *_: steps)
    adjusted = predict(fit, history, day(40), draws=50)
    assert np.array_equal(adjusted.side(Side.DEMAND), (plain.side(Side.DEMAND) + 1000) / 2)
    assert abs(intersect(adjusted).price.median - 5) < 1  # the price of a load of 2,500
