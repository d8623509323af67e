from dataclasses import replace

import numpy as np
import pytest

from moran_engine.auction import Entry, Side
from moran_engine.cleaning import suspects
from moran_engine.cleaning.values import wild
from moran_engine.forecast import intersect, predict
from support.auctions import day, quick_fit
from support.slips import loads, market

RNG = np.random.default_rng(0)
DAYS = np.arange(300)
SERIES = {
    "load": 1000 + RNG.normal(0, 40, 300),
    "weekday load": 1000 - 400 * (DAYS % 7 > 4) + RNG.normal(0, 5, 300),
    "temperature": 10 - 12 * np.cos(DAYS / 58) + RNG.normal(0, 2, 300),
    "holiday": (DAYS % 60 == 30).astype(float),
    "working day": (DAYS % 60 != 30).astype(float),
    "sun at dawn": np.maximum(DAYS - 200, 0) * RNG.uniform(0.3, 1, 300),
    "fuel": 30 * np.exp(RNG.normal(0, 0.02, 300).cumsum()),
}

LOAD = dict(zip(map(day, range(101)), loads(101).tolist(), strict=True))
HISTORY = market(covariates={"load": LOAD})


@pytest.mark.parametrize("name", SERIES)
def test_no_real_value_is_wild(name):
    assert not any(wild(SERIES[name][:days]).any() for days in range(1, 301))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, 999_999) for name in SERIES),
        *((name, -999) for name in SERIES if name != "weekday load"),
        ("load", 0),
        ("load", 1.03),
        ("load", 10_300),
    ],
)
@pytest.mark.parametrize("places", [[299], [0], [50, 51, 52, 200]])
def test_a_slip_is_wild_and_nothing_else(name, value, places):
    values = SERIES[name].copy()
    values[places] = value
    assert np.flatnonzero(wild(values)).tolist() == places


@pytest.fixture(scope="module")
def fit():
    return quick_fit(HISTORY)


def with_load(number, value, **rules):
    return replace(HISTORY, covariates={"load": LOAD | {day(number): value}}, **rules)


def answer(fit, history):
    forecast = predict(fit, history, day(100))
    price = intersect(forecast).price
    return np.array([price.lower, price.median, price.upper]), forecast.warnings


@pytest.mark.parametrize("number", [3, 60, 98])
@pytest.mark.parametrize("value", [999_999, 0])
def test_a_wild_past_value_is_named_and_harmless(fit, number, value):
    (clean, _), (dirty, warnings) = answer(fit, HISTORY), answer(fit, with_load(number, value))
    assert np.abs(dirty - clean).max() < np.ptp(clean) / 10
    assert warnings[0].startswith(f"{day(number)} looks wrong: its load of {value:,}")


def test_a_strong_covariate_is_read_off_the_curves_of_a_day_that_lacks_it():
    history = market(covariates={"load": LOAD})
    steady = [replace(one, supply=history.days[0].supply) for one in history.days]
    history = replace(history, days=tuple(steady))
    fit, farthest = quick_fit(history), int(np.abs(np.diff(loads(101)[90:99], 2)).argmax()) + 91
    dirty = replace(history, covariates={"load": LOAD | {day(farthest): 999_999}})
    totals = [predict(fit, one, day(100)).side(Side.DEMAND)[:, -1] for one in (history, dirty)]
    assert totals[1].std() < totals[0].std() + 1


@pytest.mark.parametrize("number", [99, 100])
def test_a_wild_origin_or_target_gives_the_answer_without_the_covariate(fit, number):
    without = replace(fit, settings=replace(fit.settings, covariates=()))
    dirty, warnings = answer(fit, with_load(number, 1e6))
    assert dirty.tolist() == answer(without, HISTORY)[0].tolist()
    assert warnings[0].startswith(f"{day(number)} looks wrong")


def test_a_confirmed_value_is_used(fit):
    confirmed = frozenset([Entry(day(100), "covariate", "load")])
    history = with_load(100, 1700, confirmed=confirmed)
    assert [one.date for one in suspects(with_load(100, 1700))] == [day(100)]
    assert suspects(history) == []
    assert answer(fit, history)[0][1] > 120


@pytest.mark.parametrize("steps", [-200, -100, -30, 30, 100, 200])
def test_beyond_its_past_range_a_covariate_only_widens_the_interval(fit, steps):
    edge = (max if steps > 0 else min)(list(LOAD.values())[:100])
    inner, _ = answer(fit, with_load(100, edge))
    outer, warnings = answer(fit, with_load(100, edge + steps))
    slack = np.ptp(inner) / 20
    assert outer[0] <= inner[0] + slack
    assert outer[2] >= inner[2] - slack
    assert np.sign(outer[1] - inner[1]) == np.sign(steps)
    assert any("beyond its past range" in one for one in warnings) or abs(steps) == 30


@pytest.mark.parametrize(("side", "usual"), [(Side.DEMAND, 1000), (Side.SUPPLY, 650)])
def test_a_wild_first_jump_is_named_and_honoured(fit, side, usual):
    def told(value):
        return replace(HISTORY, first_jumps={side: {day(100): value}})

    assert suspects(told(1.1 * usual)) == []
    assert [one.cause for one in suspects(told(1000 * usual))] == ["wild_first_jump"]
    forecast = predict(fit, told(1000 * usual), day(100), draws=20)
    assert f"first jump of {side}" in forecast.warnings[0]
    assert (forecast.side(side).min(axis=1) == 1000 * usual).all()
    real = frozenset([Entry(day(100), "first_jump", side.value)])
    confirmed = replace(told(1000 * usual), confirmed=real)
    assert (suspects(confirmed), predict(fit, confirmed, day(100), draws=20).warnings) == ([], ())
