from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from moran_engine.auction import Bid, OwnBids, Side
from moran_engine.cleaning.own_bids import without_own_bids
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import intersect, predict
from support.auctions import ORDERS, curve, day, history_of, linear_market, quick_fit
from support.days import forecast_day, group_of

OFFERS = [(1, 10), (2, 10), (4, 10)]
SMALL = history_of(lambda _: [(9, 15)], lambda _: OFFERS, 3)


def with_own(history, bids):
    return replace(history, own_bids=OwnBids.of({day(n): own for n, own in bids.items()}))


@settings(max_examples=200)
@given(ORDERS, ORDERS, ORDERS)
def test_taking_bids_out_undoes_adding_them(others, buys, sales):
    whole = history_of(lambda _: others + buys, lambda _: others + sales, 2)
    own = [Bid(Side.DEMAND, *one) for one in buys] + [Bid(Side.SUPPLY, *one) for one in sales]
    left, _ = without_own_bids(with_own(whole, {1: own, 5: own}))
    for side in Side:
        found, expected = left.days[1].curve(side), curve(side, others)
        assert found.prices.tolist() == expected.prices.tolist()
        assert found.quantities == pytest.approx(expected.quantities)
        assert (left.days[0].curve(side).quantities == whole.days[0].curve(side).quantities).all()


def test_what_is_not_at_its_price_comes_from_the_nearest_steps_with_a_warning():
    own = [Bid(Side.SUPPLY, 1.9, 7), Bid(Side.SUPPLY, 2, 8)]
    left, (warning,) = without_own_bids(with_own(SMALL, dict.fromkeys(range(3), own)))
    offers = left.days[0].supply
    assert (offers.prices.tolist(), offers.quantities.tolist()) == ([1, 4], [5, 10])
    assert warning.text.startswith(
        "47% of your past bids' quantity is not in the curves at its price"
    )


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ((0, 2), []),
        ((0, 1), ["your past bids end on 2024-01-02"]),
        ((1, 2), ["your past bids begin on 2024-01-02"]),
        ((7,), ["none of your past bids lies on a day with curves, 2024-01-01 to 2024-01-03"]),
    ],
)
def test_bids_that_cover_only_part_of_the_history_bring_a_warning(days, expected):
    _, warnings = without_own_bids(with_own(SMALL, {n: [Bid(Side.DEMAND, 9, 1)] for n in days}))
    assert [warning.text.split(";")[0] for warning in warnings] == expected


def test_more_than_the_whole_curve_is_refused():
    with pytest.raises(
        InvalidInputError, match="2024-01-02 come to more than that day's whole sup"
    ):
        without_own_bids(with_own(SMALL, {1: [Bid(Side.SUPPLY, 1, 31)]}))


@pytest.mark.parametrize("imports", [0, 700])
def test_a_large_player_is_counted_once(imports):
    """It buys a fifth of the volume. With `imports` the curves miss the published price."""
    rng = np.random.default_rng(0)
    others, own = rng.normal([[4000], [1000]], [[50], [200]], (2, 120)).round(-1)
    prices = (others + own - imports) / 100 - 20
    published = {day(n): price for n, price in enumerate(prices)} if imports else {}
    whole = linear_market(others + own, published=published)
    fit, tomorrow, truth = quick_fit(whole), [Bid(Side.DEMAND, 100, 1000)], 30 - imports / 100

    def price(history):
        return intersect(predict(fit, history, day(120)), tomorrow, 0.9).price

    twice = price(whole)
    once = price(with_own(whole, {n: [Bid(Side.DEMAND, 100, q)] for n, q in enumerate(own)}))
    assert twice.median == pytest.approx(truth + 10, abs=2)
    assert once.median == pytest.approx(truth, abs=0.5)
    # Its own swings are no longer taken for the market's, whose deviation is 0.5.
    assert once.upper - once.lower == pytest.approx(2 * 1.645 * 0.5, rel=0.35)


def test_each_period_of_a_day_loses_its_own_bids_and_keeps_its_known_first_jump():
    rng = np.random.default_rng(1)
    prices, own = rng.normal(30, 0.5, (60, 2)), [Bid(Side.DEMAND, 100, 1000)]
    whole = group_of(prices, first_jumps={Side.DEMAND: {day(60): 4100.0}})
    first, second = whole.histories.items()
    others = replace(
        whole,
        histories=dict([first]) | {second[0]: with_own(second[1], dict.fromkeys(range(60), own))},
    )
    forecast = forecast_day(others, 60, 50)
    assert all((forecast.period(n).side(Side.DEMAND)[:, -1] == 4100).all() for n in "12")
    plain = replace(
        others, histories={p: replace(h, first_jumps={}) for p, h in others.histories.items()}
    )
    medians = np.median(forecast_day(plain, 60, 200).scenarios().prices, axis=0)
    assert medians == pytest.approx([30, 20], abs=1.5)
