from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from moran_engine.auction import Bid, Side
from moran_engine.errors import InvalidInputError
from moran_engine.planning import (
    Auctions,
    FlexibleVolume,
    PeriodLimits,
    PlanSettings,
    Storage,
    caution,
    clear_book,
    flexible,
    make_plan,
    storage,
)
from support.auctions import forecast_of
from support.books import LEVELS, auctions_of, by_hand, thin_day

SCENARIOS, RISK_LEVEL = 8, 0.75  # the worst two


def cash_by_hand(scenarios, quantity, limit=None):
    """(scenarios,) the cash of one order, and what is filled of it. A sale is negative."""
    if not quantity:
        return np.zeros((2, len(scenarios)))
    side, any_price = (Side.DEMAND, 20) if quantity > 0 else (Side.SUPPLY, -3)
    bid = Bid(side, any_price if limit is None else limit, abs(quantity))
    cleared = [by_hand(auction, [bid]) for auction in scenarios]
    return np.array([(-np.sign(quantity) * price * got, got) for price, (got,) in cleared]).T


def aim(cash, weight):
    return (1 - weight) * cash.mean(-1) + weight * np.sort(cash)[..., :2].mean(-1)


def aim_of(plan, weight):
    return (1 - weight) * plan.cash.distribution.mean - weight * plan.cash.expected_shortfall


def flat_day(prices):
    """One scenario, whose prices no order moves."""
    return [[([(20, 1e6)], [(price, 2e6)])] for price in prices]


@pytest.mark.parametrize("weight", [0, 0.6, 1])
@pytest.mark.parametrize("seed", range(6))
def test_a_stores_plan_equals_brute_force(seed, weight, monkeypatch):
    monkeypatch.setattr(storage, "_STEPS", 4)
    day = thin_day(np.random.default_rng(seed), 5, SCENARIOS)
    start, final, cycle_cost = seed % 3, seed % 2, 2.5 * (seed > 2)
    orders = {move: move / 0.75 if move > 0 else move for move in range(-4, 4)}
    cash = [{move: cash_by_hand(one, size)[0] for move, size in orders.items()} for one in day]
    moves = np.array(list(product(orders, repeat=5)))
    charges = start + moves.cumsum(axis=1)
    allowed = moves[(charges >= 0).all(1) & (charges <= 5).all(1) & (charges[:, -1] == final)]
    totals = [
        sum(map(dict.get, cash, row)) + cycle_cost * row.clip(max=0).sum() / 5 for row in allowed
    ]
    store = Storage(4, 5, 0.75, start, final, cycle_cost)
    plan = make_plan(
        auctions_of(day), PlanSettings(storage=store, caution=weight, risk_level=RISK_LEVEL)
    )
    assert aim_of(plan, weight) == pytest.approx(aim(np.array(totals), weight).max(), abs=1e-9)
    assert plan.gap == 0


@pytest.mark.parametrize("weight", [0, 0.7])
@pytest.mark.parametrize("outside", [None, 9])
@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("seed", range(3))
def test_a_flexible_volumes_plan_equals_brute_force(seed, side, outside, weight, monkeypatch):
    monkeypatch.setattr(flexible, "_STEPS", 4)
    day, sign = thin_day(np.random.default_rng(seed), 5, SCENARIOS), 1 if side == "demand" else -1
    ranges = [range(5), range(1, 3), range(1), range(5), range(5)]
    table = [
        {size: cash_by_hand(scenarios, sign * size, outside) for size in sizes}
        for scenarios, sizes in zip(day, ranges, strict=True)
    ]
    totals = []
    for sizes in product(*ranges):
        if sum(sizes) == 7 or (outside and sum(sizes) < 7):
            cash, filled = sum(map(dict.get, table, sizes))
            totals.append(cash - sign * (outside or 0) * (7 - filled))
    limits = PeriodLimits("1-2,4-5", 0, 4), PeriodLimits("2", 1, 2)
    volume = FlexibleVolume(side, 7, limits, outside)
    plan = make_plan(
        auctions_of(day), PlanSettings(volume=volume, caution=weight, risk_level=RISK_LEVEL)
    )
    assert aim_of(plan, weight) == pytest.approx(aim(np.array(totals), weight).max())
    assert {one.bid.price for one in plan.book} == {outside or (20 if sign > 0 else -3)}


def test_a_search_that_is_cut_short_bounds_what_it_missed(monkeypatch):
    monkeypatch.setattr(storage, "_STEPS", 4)
    asked = PlanSettings(storage=Storage(4, 8, 0.75), caution=0.6, risk_level=RISK_LEVEL)
    days = [auctions_of(thin_day(np.random.default_rng(seed), 8, SCENARIOS)) for seed in range(8)]
    best = np.array([aim_of(make_plan(one, asked), 0.6) for one in days])
    monkeypatch.setattr(caution, "_BRANCHES", 0)
    monkeypatch.setattr(caution, "_TURNS", 2)
    plans = [make_plan(one, asked) for one in days]
    missed = best - [aim_of(plan, 0.6) for plan in plans]
    assert missed.max() > 0.01
    assert (missed <= [plan.gap + 1e-9 for plan in plans]).all()


def test_a_store_without_price_impact_earns_what_a_linear_programme_does():
    prices = np.random.default_rng(3).integers(1, 19, 24)
    plan = make_plan(auctions_of(flat_day(prices), 0.5), PlanSettings(storage=Storage(2, 4, 0.85)))
    charge = np.hstack([0.85 * np.tri(24), -np.tri(24)]) / 2
    limits = np.vstack([charge, -charge]), np.repeat([4, 0], 24)
    best = linprog(np.append(prices, -prices) / 2, *limits, bounds=(0, 2))
    assert plan.cash.distribution.mean == pytest.approx(-best.fun)


def test_a_store_does_not_trade_for_nothing():
    plan = make_plan(auctions_of(flat_day([7] * 6)), PlanSettings(storage=Storage(3.3, 7, 1)))
    assert (plan.book, plan.cycles, plan.cash.distribution.mean) == ((), 0, 0)


def test_a_store_is_the_same_whether_the_curves_are_in_power_or_in_energy():
    asked = PlanSettings(storage=Storage(2, 4, 0.8))
    power, energy = (
        make_plan(auctions_of(flat_day([3, 2, 9, 12]), 0.25, ("EUR/MWh", unit)), asked)
        for unit in ("MW", "MWh")
    )
    assert power.quantities == pytest.approx(4 * np.array(energy.quantities))
    assert max(power.quantities) == 2
    assert power.cash.distribution.mean == pytest.approx(energy.cash.distribution.mean)


@settings(max_examples=150)
@given(st.integers(0, 99), *2 * [st.floats(0.1, 3)], st.floats(0.3, 1), *2 * [st.floats(0, 1)])
def test_any_store_keeps_its_limits_and_ends_as_asked(seed, power, energy, efficiency, start, end):
    assume(-3 * power <= (end - start) * energy <= 3 * power * efficiency)
    auctions = auctions_of(thin_day(np.random.default_rng(seed), 6, 2), 0.5)
    store = Storage(power, energy, efficiency, start * energy, end * energy)
    plan = make_plan(auctions, PlanSettings(storage=store))
    orders = np.array(plan.quantities)
    charges = start * energy + (np.where(orders > 0, efficiency, 1) * orders / 2).cumsum()
    assert np.abs(orders).max() <= power + 1e-7
    assert charges.min() >= -1e-7 and charges.max() <= energy + 1e-7
    assert charges[-1] == pytest.approx(end * energy, abs=1e-7)
    assert plan.charges == pytest.approx(charges, abs=1e-7)
    assert plan.outcome == clear_book(auctions, plan.book)
    assert plan.cash == plan.outcome.cash


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.floats(0, 1), st.floats(0, 2)), min_size=4, max_size=4), st.floats(0, 1)
)
def test_any_volume_is_traded_whole_within_its_limits(bounds, share):
    least, room = np.array(bounds).T
    total = (least + share * room).sum() / 2
    assume(total > 0.01)
    limits = tuple(
        PeriodLimits(str(n + 1), low, low + more) for n, (low, more) in enumerate(bounds)
    )
    auctions = auctions_of(thin_day(np.random.default_rng(0), 4, 2), 0.5)
    plan = make_plan(auctions, PlanSettings(volume=FlexibleVolume("supply", total, limits)))
    sold = -np.array(plan.quantities)
    assert sold.sum() / 2 == pytest.approx(total)
    assert (least - 1e-7 <= sold).all() and (sold <= least + room + 1e-7).all()


def test_a_gas_buyer_stops_where_the_next_unit_costs_the_outside_price():
    """At a price of 2 + q / 100, the next unit costs 2 + q / 50, which is 10 at q = 400."""
    levels = np.arange(2001) / 100
    forecast = forecast_of([([(20, 200)], [(price, 1) for price in levels[1:]])], levels)
    volume = FlexibleVolume("demand", 1000, outside_price=10)
    plan = make_plan(Auctions.of_market(forecast, "AUD/GJ", "GJ"), PlanSettings(volume=volume))
    assert plan.book == (("", Bid(Side.DEMAND, 10, 400)),)
    assert plan.outside_energy.mean == 600
    assert plan.cash.distribution.mean == pytest.approx(-400 * 6 - 600 * 10)


def test_a_gas_seller_stops_where_the_next_unit_earns_the_outside_price():
    """At a price of 18 - q / 100, the next unit earns 18 - q / 50, which is 12 at q = 300."""
    levels = np.arange(2001) / 100
    forecast = forecast_of([([(price, 1) for price in levels[1:]], [(0, 200)])], levels)
    volume = FlexibleVolume("supply", 1000, outside_price=12)
    plan = make_plan(Auctions.of_market(forecast, "AUD/GJ", "GJ"), PlanSettings(volume=volume))
    assert plan.book == (("", Bid(Side.SUPPLY, 12, 300)),)
    assert plan.outside_energy.mean == 700
    assert plan.cash.distribution.mean == pytest.approx(300 * 15 + 700 * 12)


@pytest.mark.parametrize(("side", "sign"), [("demand", -1), ("supply", 1)])
def test_what_a_scenario_leaves_unfilled_is_traded_outside(side, sign):
    """4 MW for half an hour. One scenario beats the outside price by 3, and one misses it."""
    day = [[([(20, 1e6)], [(10 + sign * better, 2e6)]) for better in (3, -3)]]
    volume = FlexibleVolume(side, 5, (PeriodLimits("", 0, 4),), outside_price=10)
    plan = make_plan(auctions_of(day, 0.5, ("JPY/kWh", "MW")), PlanSettings(volume=volume))
    assert plan.outside_energy.mean == pytest.approx((3 + 5) / 2)
    assert plan.cash.distribution.mean == pytest.approx(1000 * (sign * 5 * 10 + 2 * 3 / 2))
    assert plan.warnings == ()


@pytest.mark.parametrize(("side", "outside", "limit"), [("demand", 50, 20), ("supply", -9, -3)])
def test_an_outside_price_beyond_the_markets_range_bids_its_cap_or_floor(side, outside, limit):
    volume = FlexibleVolume(side, 2, outside_price=outside)
    plan = make_plan(auctions_of(flat_day([7])), PlanSettings(volume=volume))
    assert plan.book == (("1", Bid(Side(side), limit, 2)),)


def test_a_buyer_whose_outside_price_lies_above_the_cap_pays_it_for_what_goes_unfilled():
    """At a price of 20, the first period would fill half of the order and the second all."""
    day = [[([], [(20, 1)])], [([], [(20, 9)])]]
    limits = (PeriodLimits("", 0, 2),)
    volume = FlexibleVolume("demand", 2, limits, outside_price=50)
    for periods in (day, day[::-1]):
        plan = make_plan(auctions_of(periods), PlanSettings(volume=volume))
        assert plan.cash.distribution.mean == pytest.approx(-2 * 20)


def test_a_stores_cycles_are_the_energy_that_it_sells_over_what_it_holds():
    auctions = auctions_of(flat_day([1, 15, 1, 15]), 0.5)
    plan = make_plan(auctions, PlanSettings(storage=Storage(8, 2, 0.5)))
    assert (plan.quantities, plan.cycles) == ((8, -4, 8, -4), 2)


def test_no_plan_counts_on_selling_what_it_could_not_buy():
    day = [[([(20, 5)], [])], *flat_day([15])]
    assert make_plan(auctions_of(day), PlanSettings(storage=Storage(1, 1, 1))).book == ()


def test_an_order_that_the_market_cannot_fill_brings_a_warning():
    auctions = auctions_of([[([(20, 5)], [(3, 8)])]])
    plans = [make_plan(auctions, PlanSettings(volume=FlexibleVolume("demand", q))) for q in (2, 6)]
    assert plans[0].warnings == ()
    assert "order of period 1 may not be filled in full" in plans[1].warnings[0]


DAY = auctions_of(flat_day([1, 2, 3]))
UNITLESS = auctions_of(flat_day([1, 2, 3]), units=("", ""))
MARKET = Auctions.of_market(forecast_of(flat_day([1])[0], LEVELS))


def test_a_store_on_curves_without_a_unit_says_how_it_read_them():
    (warning,) = make_plan(UNITLESS, PlanSettings(storage=Storage(1, 1, 1))).warnings
    assert "without a quantity unit" in warning


@pytest.mark.parametrize(
    ("auctions", "asked", "message"),
    [
        (DAY, lambda: Storage(1, 9, 0.5, 0, 2), "final_charge 2 .* power 1 .* add at most 1.5"),
        (DAY, lambda: Storage(1, 9, 0.5, 9, 2), "start_charge 9.* take out at most 3"),
        (DAY, lambda: Storage(1, 2, 85), "efficiency must be .* such as 0.85"),
        (DAY, lambda: Storage(1, 2, 1, 3), "start_charge must lie from 0 to the energy, 2"),
        (DAY, lambda: Storage(0, 2, 1), "power must be above zero"),
        (DAY, lambda: Storage(1, float("nan"), 1), "energy must be a finite number"),
        (UNITLESS, lambda: Storage(1, 2, 1, cycle_cost=5), "cycle_cost is an amount of money"),
        (MARKET, lambda: Storage(1, 2, 1), "plan it on a group"),
        (
            DAY,
            lambda: FlexibleVolume("demand", 9, (PeriodLimits("1-2", 0, 4),)),
            "maximums .* 8 MWh",
        ),
        (DAY, lambda: FlexibleVolume("demand", 5, (PeriodLimits("", 2),), 3), "minimums .* 6 MWh"),
        (DAY, lambda: FlexibleVolume("demand", 5, (PeriodLimits("1", 2, 1),)), "below minimum 2"),
        (DAY, lambda: FlexibleVolume("demand", 5, (PeriodLimits("7"),)), "'7' is no period"),
        (MARKET, lambda: FlexibleVolume("demand", 5, (PeriodLimits("1"),)), "market has none"),
    ],
)
def test_impossible_constraints_are_named(auctions, asked, message):
    with pytest.raises(InvalidInputError, match=message):
        kind = "storage" if isinstance(asset := asked(), Storage) else "volume"
        make_plan(auctions, PlanSettings(**{kind: asset}))
