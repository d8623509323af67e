"""Notices and errors that a program can act on."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moran_engine
from moran.v1 import notice_codes
from moran_engine import errors
from moran_engine.forecast import FitSettings, Forecast, fit_group, predict_day
from moran_engine.notices import Code, Notice, of_periods, one_of_each_kind
from support.auctions import QUICK, day
from support.days import group_of

NOISE = np.random.default_rng(0).normal(size=(86, 3))
SOURCES = {path: path.read_text() for path in Path(moran_engine.__file__).parent.rglob("*.py")}


def of_code(result, code):
    return [one for one in result.notices if one.code == code]


def test_covariates_whose_names_differ_only_in_a_digit_are_each_named():
    winds = {f"wind-{n}": {day(t): NOISE[t, n] for t in range(30)} for n in (1, 2)}
    group = group_of(20 + NOISE[:30, :2], covariates=winds)
    fit = fit_group(group, FitSettings(abc=QUICK))
    forecast = predict_day(fit, group, day(30), draws=10, skip_missing_covariates=True)
    skipped = of_code(forecast, Code.COVARIATE_SKIPPED)
    assert [(one.column, one.periods, one.dates) for one in skipped] == [
        (name, ("1", "2"), (day(30),)) for name in winds
    ]
    assert all(one.column in one.text and one.text in forecast.warnings for one in skipped)


def test_periods_with_different_figures_are_each_told_and_the_worst_first():
    prices = 20 + NOISE[:85]
    prices[:-12, 2] = np.nan
    group = group_of(prices)
    fit = fit_group(group, FitSettings(abc=QUICK))
    for result in (fit, predict_day(fit, group, day(85), draws=10)):
        few, more = of_code(result, Code.SHORT_HISTORY)
        assert (few.periods, more.periods) == (("3",), ("1", "2"))
        assert few.text.startswith("period 3: the history is short (12 days")
        assert more.text.startswith("periods 1, 2: the history is short (85 days")


_GAPS = st.tuples(st.sampled_from("ab"), st.integers(1, 9))


@given(st.lists(st.lists(_GAPS, max_size=3), min_size=1, max_size=12))
def test_merging_loses_no_period_date_or_column_and_stays_short(by_period):
    def gap(column, n):
        figures = {"count": n, "days": 9, "severity": n}
        return Notice.of(Code.COVARIATE_GAPS, column=column, dates=[day(n)], **figures)

    given = {str(label): [gap(*one) for one in own] for label, own in enumerate(by_period)}
    merged = of_periods(given)
    assert len(merged) <= 2 * 4
    for label, notices in given.items():
        for notice in notices:
            assert any(
                one.column == notice.column
                and label in one.periods
                and notice.dates[0] in one.dates
                for one in merged
            )
    assert {(one.column, label) for one in merged for label in one.periods} == {
        (one.column, label) for label, notices in given.items() for one in notices
    }


def test_of_one_kind_the_most_severe_is_told_with_the_dates_of_all():
    late = [Notice.of(Code.PERIOD_LATE, dates=[day(n)], severity=n) for n in (1, 5, 3)]
    other = Notice.of(Code.PRICE_ESTIMATED, dates=[day(2)])
    dates = day(1), day(3), day(5)
    assert one_of_each_kind([*late, other]) == [replace(late[1], dates=dates), other]


def test_a_result_that_is_given_plain_warnings_has_them_as_notices():
    known = Notice.of(Code.NO_CONSECUTIVE_DAYS)
    curves = {"origin": day(0), "target": day(1), "horizon": 1, "prices": [], "quantities": {}}
    forecast = Forecast(**curves, notices=(known,), warnings=("take care",))
    assert forecast.notices == (known, Notice(Code.UNSPECIFIED, "take care"))
    assert forecast.warnings == (known.text, "take care")
    assert replace(forecast, horizon=2).notices == forecast.notices


def test_the_client_knows_every_code():
    assert tuple(Code) == notice_codes.CODES


@pytest.mark.parametrize("code", Code)
def test_every_code_is_given_somewhere(code):
    service = (Path(moran_engine.__file__).parents[1] / "service").rglob("*.py")
    texts = (*SOURCES.values(), *(path.read_text() for path in service))
    assert any(re.search(rf"\bCode\.{code.name}\b", text) for text in texts)


def test_every_error_of_the_engine_names_a_field():
    kinds = {name for name, kind in vars(errors).items() if hasattr(kind, "reason")}
    made = [
        (f"{path.name}:{node.lineno}", {keyword.arg for keyword in node.keywords})
        for path, text in SOURCES.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in kinds
    ]
    assert len(made) > 50
    assert [place for place, keywords in made if "field" not in keywords] == []


def test_the_engine_names_no_flag():
    assert [path.name for path, text in SOURCES.items() if re.search(r"--[a-z]", text)] == []
