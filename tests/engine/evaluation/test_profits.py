from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from moran_engine.auction import Bid, OwnBids, Side
from moran_engine.errors import InvalidInputError
from moran_engine.evaluation import (
    BacktestSettings,
    backtest,
    backtest_days,
    backtesting,
    check_backtest,
)
from moran_engine.evaluation.profits import settle_plans
from moran_engine.evaluation.verdict import promise_verdict, shortfall
from moran_engine.forecast import FitSettings
from moran_engine.notices import Code
from moran_engine.planning import FlexibleVolume, PlanSettings, Storage
from support.auctions import QUICK, day, linear_market
from support.days import forecast_day, group_of

_RNG = np.random.default_rng(0)
PRICES = (np.array([12, 10, 25, 30]) + _RNG.normal(0, 2.5, (160, 4))).round(1)
STORE = PlanSettings(storage=Storage(1000, 1000, 0.8))


def asked(first, last, plan, quantity_unit="MW"):
    return BacktestSettings(
        first_target=day(first),
        last_target=day(last),
        horizons=(1,),
        draws=200,
        refit_days=99,
        fit=FitSettings(abc=QUICK),
        plan=plan,
        price_unit="EUR/MWh",
        quantity_unit=quantity_unit,
    )


def replay(prices, first, last):
    return backtest_days(group_of(prices, minutes=30), asked(first, last, STORE))


@pytest.fixture(scope="module")
def result():
    return replay(PRICES, 80, 159)


def test_each_plan_is_settled_on_the_real_curves_with_its_orders_added(result):
    orders = np.array([plan.quantities for plan in result.plans])
    prices = PRICES[80:] + np.ceil(orders / 10 - 1e-9) / 10
    assert np.array([plan.prices for plan in result.plans]) == pytest.approx(prices)
    profits = -(orders * prices).sum(axis=1) / 2
    (report,) = result.plan_reports
    ours = report.strategies[0]
    assert (report.target_count, report.cash_unit) == (80, "EUR")
    assert ours.profit == pytest.approx(profits.sum())
    assert ours.loss_days == (profits < 0).sum()
    assert [one.profit for one in ours.worst_days] == pytest.approx(np.sort(profits)[:5])
    assert ours.worst_days[0].date == day(80 + profits.argmin())
    held = [p.lower_profit <= p.profits["model"] <= p.upper_profit for p in result.plans]
    assert report.profit_intervals[2].cover == np.mean(held) == pytest.approx(0.9, abs=0.07)
    assert report.expected_profit == pytest.approx(ours.profit, rel=0.15)


def test_foresight_bounds_all_and_knowing_the_impact_pays(result):
    assert all(p.profits["foresight"] == max(p.profits.values()) for p in result.plans)
    shares = {one.strategy: one.share_of_foresight for one in result.plan_reports[0].strategies}
    assert shares["foresight"] == 1 > shares["model"] > 0.85
    assert 0.7 < shares["last-week"] < 0.95
    assert shares["price-taker"] < 0.1
    assert result.plan_reports[0].verdict.startswith("Profit is")
    assert "the best rival, last-week" in result.plan_reports[0].verdict


@pytest.mark.parametrize(
    ("promised", "earned", "noise", "days", "buyer", "expected"),
    [
        (20, 10, 3, 100, False, "profit of 2,000 EUR, but ended with a profit of 1,000 EUR: they"),
        (20, 10, 0, 100, False, "they promise too much"),
        (20, -5, 3, 100, False, "ended with a loss of 500 EUR: they promise too much"),
        (0, -5, 3, 100, False, "they promise too much"),
        (-20, -25, 3, 100, True, "cost of 2,000 EUR, but ended with a cost of 2,500 EUR: they"),
        (20, 10, 300, 100, False, "cannot tell that from chance"),
        (20, 10, 0, 9, False, "cannot tell that from chance"),
        (20, 17, 0.1, 100, False, ""),
        (20, 40, 3, 100, False, ""),
        (-20, -23, 0.1, 100, True, ""),
        (-20, -10, 3, 100, True, ""),
        (0, 0, 0, 100, False, ""),
    ],
)
def test_a_promise_is_judged_by_the_size_and_the_certainty_of_its_shortfall(
    promised, earned, noise, days, buyer, expected
):
    luck = np.random.default_rng(0).normal(0, noise, days)
    found = shortfall(np.full(days, float(promised)), earned + luck - luck.mean(), 1)
    verdict = promise_verdict(found, "EUR", buyer=buyer)
    assert expected in verdict and bool(verdict) == bool(expected)


def test_plans_that_promise_far_more_than_they_earn_say_so(result):
    def halved(*arguments):
        trial = settle_plans(*arguments)
        profits = {**trial.plan.profits, "model": trial.plan.profits["model"] / 2}
        return replace(trial, plan=replace(trial.plan, profits=profits))

    with patch.object(backtesting, "settle_plans", halved):
        poor, brief = replay(PRICES, 110, 159), replay(PRICES, 155, 159)
    for found, warned in ((poor, True), (brief, False), (result, False)):
        assert ("they promise too much" in found.plan_reports[0].verdict) == warned
        assert (Code.PLANS_OVERPROMISED in [one.code for one in found.notices]) == warned
    assert poor.warnings[-1].startswith("at horizon 1, the plans promised a profit of")


def test_no_plan_but_foresights_sees_its_own_day():
    changed = np.vstack([PRICES[:100], PRICES[100, ::-1]])
    usual, other = (replay(prices, 100, 100).plans[0] for prices in (PRICES, changed))
    assert (usual.quantities, usual.expected_profit) == (other.quantities, other.expected_profit)
    assert other.profits["last-week"] < 0 <= other.profits["foresight"]


def test_a_day_that_lacks_a_period_is_left_out_with_a_warning():
    holed = PRICES.copy()
    holed[101, 2] = np.nan
    found = replay(holed, 100, 102)
    assert [plan.target for plan in found.plans] == [day(100), day(102)]
    assert found.warnings[-1].startswith("1 of 3 plans were left out, the first as not every")


def test_a_buyers_past_bids_come_out_of_the_curves_that_settle_its_plans():
    load = 100 * (PRICES[:, 2] + 20)
    own = OwnBids.of({day(n): [Bid(Side.DEMAND, 100, 500)] for n in range(160)})
    plan = PlanSettings(volume=FlexibleVolume("demand", 500))
    found = backtest(linear_market(load.round(), own_bids=own), asked(150, 159, plan, "MWh"))
    assert [one.profits["model"] for one in found.plans] == pytest.approx(-500 * PRICES[150:, 2])
    assert found.plan_reports[0].strategies[0].share_of_foresight is None
    assert found.plan_reports[0].verdict.startswith("Cost equals")


def test_a_groups_past_bids_are_judged_together_and_its_backtest_warns_of_them():
    group, bid = group_of(PRICES[:100], minutes=30), [Bid(Side.DEMAND, 100, 10)]
    first, second, *_ = group.histories
    own = {
        period: replace(group.histories[period], own_bids=OwnBids.of({day(n): bid for n in days}))
        for period, days in ((first, range(50)), (second, range(50, 95)))
    }
    group = replace(group, histories=group.histories | own)
    for found in (backtest_days(group, asked(99, 99, None)), forecast_day(group, 100, 50)):
        (warning,) = [text for text in found.warnings if "past bids" in text]
        assert warning.startswith(f"periods 1, 2: your past bids end on {day(94)}")


def test_an_impossible_plan_is_refused_before_any_fit():
    with pytest.raises(InvalidInputError, match="final_charge 900 cannot be reached"):
        store = PlanSettings(storage=Storage(100, 1000, 1, final_charge=900))
        check_backtest(group_of(PRICES, minutes=30), asked(100, 101, store))
    with pytest.raises(InvalidInputError, match="plan it on a group"):
        check_backtest(linear_market(np.full(40, 4000)), asked(30, 31, STORE))
    with pytest.raises(InvalidInputError, match="either bids or a plan"):
        replace(asked(30, 31, STORE), bids=(Bid(Side.DEMAND, 1, 1),))
