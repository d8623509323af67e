"""The checks on real auctions."""

import numpy as np
import pytest

from moran_engine.auction import Side
from moran_engine.cleaning import suspects
from moran_engine.cleaning.screening import CONTEXT
from moran_engine.forecast import intersect, predict
from support.auctions import quick_fit
from support.real_data import read, with_published
from support.slips import one_step, scaled, with_slip


@pytest.mark.parametrize(
    "series", ["jepx_1200", "gme_0700_offered", "sttm_sydney", "sttm_adelaide"]
)
def test_one_real_day_in_a_hundred_at_most_looks_wrong_when_it_comes(real_data, series):
    history = with_published(read(real_data, series), real_data, series).compact()
    ends = range(1, len(history.days) + 1)
    known = (history.window(max(end - 1 - CONTEXT, 0), end) for end in ends)
    alarms = sum(any(one.date == past.days[-1].date for one in suspects(past)) for past in known)
    assert alarms <= len(history.days) / 100
    assert suspects(history) == []


def test_an_old_slip_in_real_curves_moves_the_answer_by_under_a_tenth_of_its_width(real_data):
    history = read(real_data, "jepx_1800")
    fit, target = quick_fit(history), history.calendar.shift(history.days[-1].date, 1)

    def interval(history):
        price = intersect(predict(fit, history, target)).price
        return np.array([price.lower, price.median, price.upper])

    clean = interval(history)
    steps = [one_step(side, step, quantity=1000) for side in Side for step in (0, 20, 60, -1)]
    for slip in (scaled(quantities=1000), scaled(prices=1000), *steps):
        for back in (1, 40):
            moved = interval(with_slip(history, -1 - back, slip)) - clean
            assert np.abs(moved).max() < np.ptp(clean) / 10
