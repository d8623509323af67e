import math
from datetime import date

import numpy as np
import pytest

from moran.v1 import forecast_pb2 as pb
from moran.v1 import market_pb2
from moran_engine import forecast as engine
from moran_engine.auction import Bid, Curve, Day, History, Side
from moran_engine.inference import AbcSettings
from support.rpc import DEMAND, QUICK, SUPPLY, day, made_up, refused

PURCHASE = {"side": DEMAND, "price": 55, "quantity": 10}


@pytest.fixture(scope="module")
def expected():
    """The forecast of the `fitted` market, by the engine alone."""
    days = []
    for index in range(40):
        curves = zip(Side, made_up([index]), strict=True)
        sides = [Curve.from_bids(side, bids.prices, bids.quantities) for side, bids in curves]
        days.append(Day(date.fromisoformat(day(index)), *sides))
    history = History(tuple(days), floor=0.0, cap=100.0)
    fit = engine.fit_model(history, engine.FitSettings(abc=AbcSettings(**QUICK)))
    return engine.predict(fit, history, date.fromisoformat(day(42)), draws=200, seed=7)


@pytest.fixture
def query(fitted):
    return {"market": fitted, "horizon": 3, "draws": 200, "seed": 7}


def same(message, distribution):
    return message == pb.Distribution(**vars(distribution))


def test_a_what_if_is_the_engines_own(api, fitted, query, expected):
    request = pb.ForecastIntersectionRequest(
        query=query, level=0.8, bids=[PURCHASE], probabilities=[0, 0.3]
    )
    answer = api.forecasts.ForecastIntersection(request)
    wanted = engine.intersect(expected, [Bid(Side.DEMAND, 55, 10)], 0.8, [0, 0.3])
    for name in ("price", "volume", "stretch_top", "price_without_bids", "price_shift"):
        assert same(getattr(answer, name), getattr(wanted, name))
    assert list(answer.fills) == [pb.Fill(**vars(wanted.fills[0]))]
    job = api.job(answer.basis.fit)
    doubts = [f"{job.name} warned, for {doubt}" for doubt in job.status.warnings[1:]]
    of_orders = answer.basis.notices[-1]
    assert of_orders.code == "impact_of_curves_alone"
    assert answer.basis == pb.ForecastBasis(
        fit=api.market(fitted).serving_fit,
        model="MODEL_ANCHORED",
        origin=day(39),
        target=day(42),
        horizon=3,
        draws=200,
        seed=7,
        data_version=1,
        price_unit="EUR",
        quantity_unit="MWh",
        warnings=[*expected.warnings, *doubts, of_orders.message],
        notices=answer.basis.notices,
        model_version=6,
        data_digest=answer.basis.data_digest,
        fit_digest=answer.basis.fit_digest,
        last_curves=day(39),
        impact="IMPACT_SOURCE_CURVES",
    )


def test_curves_and_bands_are_the_engines_own(api, query, expected):
    for estimate, point in (("MEDIAN", engine.median_curve), ("NEAREST_DRAW", engine.nearest_draw)):
        request = pb.ForecastCurvesRequest(query=query, estimate=f"POINT_ESTIMATE_{estimate}")
        demand = api.forecasts.ForecastCurves(request).demand
        assert demand.quantities == point(expected, Side.DEMAND).cumulative.tolist()
        assert (demand.date, demand.cumulative) == (day(42), True)
    for simultaneous in (False, True):
        request = pb.ForecastBandRequest(query=query, level=0.7, simultaneous=simultaneous)
        band = engine.band(expected, Side.SUPPLY, 0.7, simultaneous=simultaneous)
        assert api.forecasts.ForecastBand(request).supply == pb.Band(**vars(band))


def test_decisions_are_the_engines_own(api, query, expected):
    request = pb.ForecastPriceImpactRequest(query=query, side=SUPPLY, quantities=[0, 20], level=0.5)
    rungs = api.forecasts.ForecastPriceImpact(request).rungs
    wanted = engine.price_impact(expected, Side.SUPPLY, [0, 20], 0.5)
    assert all(same(a.price, b.price) for a, b in zip(rungs, wanted, strict=True))
    request = pb.ForecastMaxQuantityRequest(query=query, side=DEMAND, price_limit=65)
    most = api.forecasts.ForecastMaxQuantity(request)
    assert most.quantity == engine.max_quantity(expected, Side.DEMAND, 65, 0.9).quantity > 0


def test_the_defaults_and_a_target_date(api, fitted):
    plain = api.price(fitted, draws=None)
    assert (plain.basis.horizon, plain.basis.draws, plain.level) == (1, 1000, 0.95)
    assert not plain.HasField("price_shift")
    assert api.price(fitted, draws=None, target_date=day(40)) == plain


def test_a_repeated_price_follows_its_level_and_probabilities(api, fitted):
    def ask(level, *probabilities):
        request = pb.ForecastIntersectionRequest(
            query={"market": fitted}, level=level, probabilities=probabilities
        )
        return api.forecasts.ForecastIntersection(request)

    wide, narrow, with_ends = ask(0.9), ask(0.5), ask(0.5, 0.05, 0.95)
    assert (wide.level, narrow.level) == (0.9, 0.5)
    assert with_ends.price.quantiles == pytest.approx([wide.price.lower, wide.price.upper])
    assert ask(0.9) == wide


def test_each_request_of_a_batch_succeeds_or_fails_alone(api, fitted):
    query = {"market": fitted, "draws": 100}
    requests = [{"query": {"market": "markets/none"}}, {"query": query, "bids": [PURCHASE]}]
    batch = pb.BatchForecastIntersectionsRequest(requests=requests)
    missing, found = api.forecasts.BatchForecastIntersections(batch).results
    assert (missing.error.code, missing.error.reason) == (5, "MARKET_NOT_FOUND")
    assert found.intersection == api.price(fitted, [PURCHASE])


def test_no_change_leaves_a_stale_answer(api):
    name = api.new_market(made_up(20))
    with refused("FAILED_PRECONDITION", "NO_FIT", "fit it"):
        api.price(name)
    first_fit = api.fit(name).name
    first = api.price(name)
    api.upload(name, made_up([20]))
    assert (api.price(name).basis.origin, api.price(name).basis.fit) == (day(20), first_fit)
    assert api.price(name, as_of=day(19)).price == first.price
    before = api.price(name).volume
    api.upload(name, made_up([20], seed=1))
    assert (replaced := api.price(name).volume) != before
    api.set_known(name, [{"date": day(21), "first_jump": DEMAND, "value": 30}])
    assert api.price(name).volume != replaced
    refit = api.fit(name).name
    assert api.price(name).basis.fit == refit


def test_a_market_made_anew_answers_from_its_own_curves(api):
    name, prices = api.new_market() + "-again", []
    for seed in (0, 1):
        api.upload(name, made_up(12, seed=seed), create_market=True)
        api.fit(name)
        prices.append(api.price(name).price)
        api.markets.DeleteMarket(market_pb2.DeleteMarketRequest(name=name))
    assert prices[0] != prices[1]


def test_a_forecast_never_rests_on_a_fit_that_saw_its_future(api):
    name = api.new_market(made_up(20))
    late = api.fit(name).name
    with refused("FAILED_PRECONDITION", "FIT_SAW_LATER_DATA", "as_of"):
        api.price(name, as_of=day(15))
    early = api.fit(name, as_of=day(14)).name
    assert (api.price(name, as_of=day(15)).basis.fit, api.price(name).basis.fit) == (early, late)
    with refused("FAILED_PRECONDITION", "FIT_SAW_LATER_DATA", day(19)):
        api.price(name, as_of=day(15), fit=late)
    before = api.price(name, as_of=day(15)).price
    api.upload(name, made_up(range(16, 25), seed=1))
    assert api.price(name, as_of=day(15)).price == before


def test_horizons_count_trading_days_from_the_last_complete_one(api):
    weekdays = [index for index in range(19) if index % 7 < 5 and index != 9]
    curves = made_up(weekdays) + made_up([21], sides=[DEMAND])
    name = api.new_market(curves, trading_weekdays=[1, 2, 3, 4, 5])
    api.fit(name)
    basis = api.price(name, horizon=2).basis
    assert (basis.origin, basis.target) == (day(18), day(22))
    with refused("INVALID_ARGUMENT", "NOT_A_TRADING_DAY", date=day(19)):
        api.price(name, target_date=day(19))


def test_a_missing_covariate_is_named_until_it_is_set(api):
    name = api.new_market(made_up(30))
    api.set_known(name, [{"date": day(i), "covariate": "load", "value": i % 4} for i in range(30)])
    assert api.fit(name).settings.covariates.names == ["load"]
    with refused("FAILED_PRECONDITION", "MISSING_KNOWN_VALUE", day(30)):
        api.price(name)
    api.set_known(name, [{"date": day(30), "covariate": "load", "value": 1}])
    assert api.price(name).price.median > 0


def test_one_side_alone_has_curves_but_no_price(api):
    name = api.new_market(made_up(12, sides=[SUPPLY]))
    api.fit(name)
    answer = api.forecasts.ForecastCurves(pb.ForecastCurvesRequest(query={"market": name}))
    assert (answer.HasField("demand"), answer.HasField("supply")) == (False, True)
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", "demand"):
        api.price(name)


@pytest.mark.parametrize(("asks", "price"), [(-5, -5), (0, 0), (20, None)])
def test_a_constant_one_step_market_has_its_price_or_none(api, asks, price):
    steps = {DEMAND: ([10], [5]), SUPPLY: ([asks], [8])}
    curves = [
        {"date": day(index), "side": side, "prices": prices, "quantities": quantities}
        for index in range(12)
        for side, (prices, quantities) in steps.items()
    ]
    name = api.new_market(curves)
    api.fit(name)
    answer = api.price(name)
    assert answer.no_trade_probability == (price is None)
    assert (answer.price.median if answer.price.HasField("median") else None) == price
    assert np.isfinite(answer.volume.mean)


@pytest.mark.parametrize(
    ("asked", "reason", "field"),
    [
        ({"horizon": 0}, "INVALID_FIELD", "query.horizon"),
        ({"horizon": 2**31 - 1}, "LIMIT_EXCEEDED", "query.horizon"),
        ({"target_date": day(39)}, "INVALID_FIELD", "query.target_date"),
        ({"as_of": "2024-02-30"}, "INVALID_FIELD", "query.as_of"),
        ({"draws": 0}, "INVALID_FIELD", "query.draws"),
        ({"fit": "markets/other/fitJobs/1"}, "INVALID_FIELD", "query.fit"),
        ({"bids": [{**PURCHASE, "price": None}]}, "INVALID_FIELD", "bids[0].price"),
        ({"bids": [{**PURCHASE, "quantity": math.nan}]}, "INVALID_FIELD", "bids[0].quantity"),
        ({"bids": [PURCHASE, {**PURCHASE, "price": 101}]}, "PRICE_OUT_OF_RANGE", "bids[1].price"),
    ],
)
def test_a_bad_question_is_refused_by_field(api, fitted, asked, reason, field):
    with refused("INVALID_ARGUMENT", reason, field=field):
        api.price(fitted, **asked)


def test_an_as_of_before_the_history_is_named_as_the_cause(api, fitted):
    for ask in (api.price, api.start_fit):
        with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", f"begin on {day(0)}"):
            ask(fitted, as_of=day(-1))


def test_answers_warn_of_a_fit_that_missed_its_thresholds(api):
    name = api.new_market(made_up(12))
    api.fit(name)
    strict = dict.fromkeys(("jumps", "shape", "volatility"), 1e-9)
    assert not any("thresholds;" in warning for warning in api.price(name).basis.warnings)
    job = api.fit(name, {**QUICK, "thresholds": strict})
    assert api.price(name).basis.warnings[-1].startswith(f"{job.name} did not reach its thresholds")


def test_answers_repeat_the_warnings_of_their_fit(api):
    name = api.new_market(made_up(12))
    job = api.fit(name, {"max_simulations": 10})
    assert any(
        warning.startswith(f"{job.name} warned, for demand: the effective sample size is only")
        for warning in api.price(name).basis.warnings
    )


def test_a_seed_of_zero_is_a_seed_and_none_takes_the_fits(api):
    name = api.new_market(made_up(12))
    api.fit(name, {**QUICK, "seed": 5})
    unseeded, zero = api.price(name), api.price(name, seed=0)
    assert (unseeded.basis.seed, zero.basis.seed) == (5, 0)
    assert api.price(name, seed=5).price == unseeded.price != zero.price
