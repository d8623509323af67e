"""Covariates as users send them, on markets where 100 of load is 1 of price."""

import numpy as np
import pytest
from scipy import signal

from moran_engine.auction import Side
from moran_engine.errors import InvalidInputError, MissingValueError
from moran_engine.forecast import (
    FitSettings,
    covariate_effects,
    fit_group,
    intersect,
    predict,
    predict_day,
)
from support.auctions import QUICK, day, linear_market, quick_fit
from support.days import group_of

DAYS = 300


def wander(seed, memory=0.7):
    shocks = np.random.default_rng(seed).normal(size=DAYS + 1)
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks)


def by_date(values):
    return {day(t): value for t, value in enumerate(values)}


TEMPERATURE = 15 + 7 * wander(1)
NOISE = 50 * wander(2, 0.3)[:DAYS]


def heated_and_cooled(target, **others):
    load = 4000 + 60 * np.abs(TEMPERATURE[:DAYS] - 15) + NOISE
    known = by_date(np.append(TEMPERATURE[:DAYS], target))
    return linear_market(load, covariates={"temperature": known, **others})


def price(history, target=DAYS, **options):
    forecast = predict(quick_fit(history), history, day(target), **options)
    return intersect(forecast, level=0.9).price, forecast.warnings


@pytest.mark.parametrize("temperature", [3, 9, 21, 27])
def test_a_u_shape_is_found(temperature):
    found, _ = price(heated_and_cooled(temperature))
    assert found.median == pytest.approx(20 + 0.6 * abs(temperature - 15), abs=0.8)


def test_a_spell_counts_for_more_than_a_day():
    cold = wander(3, 0.3)
    load = 4000 + 400 * signal.lfilter([0.3], [1, -0.7], cold)[:DAYS] + NOISE
    found, _ = price(linear_market(load, covariates={"cold": by_date(cold)}))
    assert found.upper - found.lower < 2.2  # the noise alone gives 1.6


def test_twenty_useless_covariates_do_little_harm():
    junk = {f"junk {k}": by_date(wander(10 + k)) for k in range(20)}
    (alone, _), (crowded, _) = price(heated_and_cooled(25)), price(heated_and_cooled(25, **junk))
    assert crowded.median == pytest.approx(alone.median, abs=0.25 * (alone.upper - alone.lower))
    assert crowded.upper - crowded.lower < 1.25 * (alone.upper - alone.lower)


def test_a_day_beyond_the_covariates_is_refused_unless_they_may_be_skipped():
    history = heated_and_cooled(15)
    with pytest.raises(MissingValueError, match="has no value for the target"):
        price(history, DAYS + 1)
    (near, unwarned), (far, warnings) = (
        price(history, target, skip_missing_covariates=True) for target in (DAYS, DAYS + 1)
    )
    assert (near, unwarned) == price(history)
    assert far.upper - far.lower > 2 * (near.upper - near.lower)
    assert f"'temperature' has no value for the target {day(DAYS + 1)}" in warnings[0]


def test_a_group_names_each_covariate_that_it_skips():
    known = {name: by_date(wander(seed)[:100]) for seed, name in enumerate(["t1", "t2"])}
    group = group_of(20 + np.outer(NOISE[:100], [0.01, 0.02]), covariates=known)
    fit = fit_group(group, FitSettings(abc=QUICK))
    warnings = predict_day(fit, group, day(100), draws=5, skip_missing_covariates=True).warnings
    assert [warning.split()[1] for warning in warnings] == ["'t1'", "'t2'"]


def test_effects_show_the_u_on_the_side_that_has_it():
    history = heated_and_cooled(15)
    (effect,) = covariate_effects(quick_fit(history), history)
    load = 60 * (np.abs(effect.values - 15) - abs(effect.reference - 15))
    assert effect.price == pytest.approx(load / 100, abs=1.6)
    assert effect.quantities[Side.DEMAND] == pytest.approx(load, abs=160)
    assert effect.quantities[Side.SUPPLY] == pytest.approx(0, abs=40)
    assert min(effect.price_lower[[0, -1]]) > 5


def test_the_intervals_of_effects_cover_the_truth():
    fit, hits, widths = None, [], []
    for seed in range(40):
        x, slope = wander(seed)[:150], 3 * (seed % 2)
        load = 4000 + 100 * slope * x + 100 * wander(100 + seed, 0.5)[:150]
        history = linear_market(load, covariates={"x": by_date(x)})
        (effect,) = covariate_effects(fit := fit or quick_fit(history), history)
        truth, others = (
            slope * (effect.values - effect.reference),
            effect.values != effect.reference,
        )
        hits += ((effect.price_lower <= truth) & (truth <= effect.price_upper))[others].tolist()
        widths.append(effect.price_upper[-1] - effect.price_lower[-1])
    assert np.mean(hits) > 0.88
    assert np.mean(widths) < 3


def test_each_period_has_effects_of_its_own():
    sun = wander(4)
    prices = 20 + NOISE[:, None] / 100 - np.outer(sun[:DAYS], [0, 2])
    group = group_of(prices, covariates={"sun": by_date(sun)})
    night, noon = covariate_effects(fit_group(group, FitSettings(abc=QUICK)), group)
    assert (night.period, noon.period) == ("1", "2")
    assert night.price == pytest.approx(0, abs=0.4)
    assert noon.price == pytest.approx(-2 * (noon.values - noon.reference), abs=0.5)


def test_effects_need_covariates_and_enough_of_their_values():
    bare = linear_market(4000 + NOISE)
    with pytest.raises(InvalidInputError, match="uses no covariates"):
        covariate_effects(quick_fit(bare), bare)
    few = linear_market(4000 + NOISE, covariates={"x": by_date(range(5))})
    with pytest.raises(MissingValueError, match="fewer than 11 days"):
        covariate_effects(quick_fit(few), few)
