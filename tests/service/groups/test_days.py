"""Forecasts of a whole day, and of a member by its group's fit."""

import numpy as np
import pytest

from moran.v1 import fit_pb2, forecast_pb2
from support.rpc import (
    DEMAND,
    QUICK,
    day,
    labels_of,
    made_up,
    made_up_periods,
    member,
    refused,
)


@pytest.fixture
def group(api):
    """A fitted group of three periods and 14 days, to change."""
    name = api.new_group(made_up_periods(3, 14))
    api.fit(name)
    return name


def under(market, fit):
    """A group's fit by the name of a member."""
    return f"{market}/fitJobs/{fit.rpartition('/')[2]}"


def load(days, period="", covariate="load"):
    rng = np.random.default_rng(len(period))
    return [
        {"date": day(index), "covariate": covariate, "value": rng.normal(), "period": period}
        for index in range(days)
    ]


def warned(answer, words):
    return any(words in warning for warning in answer.basis.warnings)


def test_blocks_and_spreads_are_read_from_the_scenarios(api, fitted_group):
    blocks = [{"name": "peak", "periods": "06:00-18:00"}, {"name": "off", "periods": "4-1"}]
    spreads = [{"first": "peak", "second": "off"}]
    answer = api.day(fitted_group, blocks=blocks, spreads=spreads, scenario_count=999, level=0.8)
    prices = np.array([scenario.prices for scenario in answer.scenarios])
    assert prices.shape == (100, 4)
    assert [period.start for period in answer.periods] == ["00:00", "06:00", "12:00", "18:00"]
    base, peak, off = (np.nanmean(prices[:, at], axis=1) for at in ([0, 1, 2, 3], [1, 2], [0, 3]))
    found = [*(one.price for one in (*answer.blocks, *answer.spreads)), answer.daily_spread]
    expected = [base, peak, off, peak - off, np.nanmax(prices, axis=1) - np.nanmin(prices, axis=1)]
    for price, values in zip(found, expected, strict=True):
        quantiles = np.quantile(values, [0.1, 0.5, 0.9])
        assert [price.lower, price.median, price.upper] == pytest.approx(quantiles)


def test_a_member_alone_gives_its_column_of_the_scenarios(api, fitted_group):
    query = {"horizon": 2, "seed": 5, "draws": 50}
    answer = api.day(fitted_group, scenario_count=50, **query)
    columns = np.transpose([scenario.prices for scenario in answer.scenarios])
    for period, column in zip(answer.periods, columns, strict=True):
        traded = np.sort(column[~np.isnan(column)])
        request = forecast_pb2.ForecastIntersectionRequest(
            query={"market": member(fitted_group, period.label), **query},
            probabilities=np.linspace(0, 1, len(traded)),
        )
        alone = api.forecasts.ForecastIntersection(request)
        assert alone.price.quantiles == pytest.approx(traded, rel=1e-12)
        assert alone.volume.median == period.volume.median
        assert alone.no_trade_probability == pytest.approx(period.no_trade_probability)


def test_one_fit_serves_every_old_call_on_a_member(api, fitted_group):
    market, whole = member(fitted_group, 2), api.group(fitted_group).serving_fit
    fit = under(market, whole)
    assert api.market(market).serving_fit == fit
    query = {"market": market, "draws": 30, "fit": fit}
    for method, request in {
        "ForecastCurves": {},
        "ForecastBand": {},
        "ForecastIntersection": {"bids": [{"side": DEMAND, "price": 50, "quantity": 5}]},
        "ForecastPriceImpact": {"side": DEMAND, "quantities": [5]},
        "ForecastMaxQuantity": {"side": DEMAND, "price_limit": 60},
    }.items():
        message = getattr(forecast_pb2, f"{method}Request")(query=query, **request)
        basis = getattr(api.forecasts, method)(message).basis
        assert (basis.fit, basis.target, basis.price_unit) == (fit, day(20), "EUR")
    assert api.fit_jobs(market) == [api.job(fit)] == [api.ended(fit)]
    assert api.job(fit).name == fit
    assert api.samples(fit) == api.samples(whole)
    with refused("FAILED_PRECONDITION", "FIT_OF_GROUP", job=whole):
        api.cancel(fit)
    with refused("FAILED_PRECONDITION", "FIT_OF_GROUP", job=whole):
        api.fits.DeleteFitJob(fit_pb2.DeleteFitJobRequest(name=fit))
    with refused("FAILED_PRECONDITION", "FIT_IS_SERVING"):
        api.fits.DeleteFitJob(fit_pb2.DeleteFitJobRequest(name=whole))
    assert whole in [job.name for job in api.fit_jobs("groups/-")]
    assert not {fit, whole} & {job.name for job in api.fit_jobs("markets/-")}


def test_a_members_own_later_fit_wins_for_it_alone(api, group):
    one, other = member(group, 1), member(group, 2)
    before = api.day(group), api.price(other), api.price(one)
    own = api.fit(one).name
    assert api.price(one).basis.fit == api.market(one).serving_fit == own
    assert (api.day(group), api.price(other), api.price(one, fit=before[2].basis.fit)) == before
    newer = api.fit(group).name
    assert api.price(one).basis.fit == under(one, newer)
    api.delete(group)
    assert api.price(one).basis.fit == own
    with refused("FAILED_PRECONDITION", "NO_FIT"):
        api.price(other)


def test_a_fit_that_cannot_serve_a_group_is_refused_at_once(api):
    name = api.new_group(made_up_periods(2, 9))
    with refused("FAILED_PRECONDITION", "NO_FIT"):
        api.day(name)
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", "more than 9 days"):
        api.start_fit(name)
    with refused("INVALID_ARGUMENT", "INVALID_INPUT", "how periods move together"):
        api.start_fit(name, {**QUICK, "model": "MODEL_PAPER"})


def test_every_change_to_a_member_changes_the_cached_day(api):
    name = api.new_group(made_up_periods(3, 14))
    api.set_known(name, load(15))
    api.fit(name)
    market = member(name, 2)
    far_off = {"date": day(14), "covariate": "load", "value": 2}
    seen = [api.day(name)]
    for change in (
        lambda: api.upload(market, made_up([13], seed=1)),
        lambda: api.set_known(market, [far_off]),
        lambda: api.set_known(name, [{**far_off, "value": -2, "period": "2"}]),
        lambda: api.set_known(name, [far_off]),
        lambda: api.delete_curves(market, day(13), day(13)),
        lambda: api.update(market, price_cap=500),
        lambda: api.delete(market),
    ):
        change()
        seen.append(api.day(name))
        assert seen[-1].periods != seen[-2].periods
        assert seen[-1].basis.data_version > seen[-2].basis.data_version
        assert api.price(member(name, 1)).price == seen[-1].periods[0].price


def test_as_of_sees_nothing_later(api, group):
    then = api.day(group)
    api.upload_group(group, made_up_periods(3, range(14, 17)))
    later = api.fit(group).name
    api.fit(group, as_of=day(13))
    again = api.day(group, as_of=day(13))
    assert (again.periods, again.blocks) == (then.periods, then.blocks)
    assert again.basis.fit != then.basis.fit
    assert api.price(member(group, 1), as_of=day(13)).price == then.periods[0].price
    for query in ({"as_of": day(12)}, {"as_of": day(13), "fit": later}):
        with refused("FAILED_PRECONDITION", "FIT_SAW_LATER_DATA"):
            api.day(group, **query)
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", f"begin on {day(0)}"):
        api.day(group, as_of=day(-1))


def test_a_late_period_is_forecast_from_its_own_last_day(api, group):
    api.upload_group(group, made_up_periods(2, [14]))
    answer = api.day(group)
    assert (answer.basis.origin, labels_of(answer.periods)) == (day(14), ["1", "2", "3"])
    assert [period.HasField("last_price") for period in answer.periods] == [True, True, False]
    assert warned(answer, f"period 3: forecast from {day(13)}")
    late = api.price(member(group, 3))
    assert (late.basis.target, late.price) == (day(15), answer.periods[2].price)
    assert warned(late, f"forecast from {day(13)}")


def test_an_early_period_moves_only_its_own_forecast(api):
    name = api.new_group(made_up_periods(3, 14))
    api.set_known(name, load(15, "2", "wind"))  # which the early period does without
    api.fit(name)
    before = api.day(name)
    api.upload(member(name, 1), made_up([14]))
    after = api.day(name)
    assert (after.basis.origin, after.periods) == (day(13), before.periods)
    assert warned(after, f"curves up to {day(14)} are stored")
    assert api.price(member(name, 1)).basis.origin == day(14)


def test_a_period_with_too_few_days_is_left_out(api, group):
    api.upload_group(group, made_up_periods([4], [12, 13]))
    answer = api.day(group)
    assert labels_of(answer.periods) == answer.blocks[0].periods == ["1", "2", "3"]
    assert warned(answer, "period 4: left out")
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", "2 of the 10 days"):
        api.price(member(group, 4))


def test_a_member_keeps_a_calendar_of_its_own_and_the_day_says_so(api, group):
    api.update(member(group, 2), closed_days=[day(14)], price_unit="GBP")
    assert api.price(member(group, 2)).basis.target == day(15)
    assert warned(api.day(group), "period 2 differs from the group in price_unit, closed_days")
    api.update(group, closed_days=[], price_unit="")
    assert not warned(api.day(group), "differs")


def test_a_covariate_without_a_value_names_its_period(api, group):
    api.set_known(group, [*load(14), *load(15, "1"), *load(15, "3")])
    assert api.fit(group).settings.covariates.names == ["load"]
    with refused("FAILED_PRECONDITION", "MISSING_KNOWN_VALUE", "period 2: covariate 'load'"):
        api.day(group)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"blocks": [{"name": "base", "periods": "1"}]}, "blocks[0].name"),
        ({"blocks": [{"name": "a", "periods": "1-9"}]}, "blocks[0].periods"),
        ({"blocks": [{"name": "a", "periods": "07:00-12:00"}]}, "blocks[0].periods"),
        ({"spreads": [{"first": "base", "second": "peak"}]}, "spreads[0]"),
        ({"scenario_count": -1}, "scenario_count"),
        ({"page_token": "AAAA"}, "page_token"),
    ],
)
def test_a_bad_question_names_its_field(api, fitted_group, fields, field):
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field=field):
        api.day(fitted_group, **fields)
