"""What is kept with stacked curves gives a part of a history the answers of a fresh copy."""

import pickle
from unittest.mock import Mock

import numpy as np
import pytest

from moran_engine.auction import Day, History, Side
from moran_engine.cleaning import measures, stacked
from moran_engine.cleaning.measures import Measures
from moran_engine.cleaning.screening import clean
from moran_engine.cleaning.stacked import StackedCurves, clearing_prices
from support.auctions import day
from support.slips import market, one_step, scaled, swapped

BOTH = tuple(Side)
SLIPS = {
    30: scaled(quantities=1000),
    45: one_step(Side.DEMAND, -1, quantity=1.7),
    52: swapped,
    60: scaled(prices=4.3),
    **dict.fromkeys(range(80, 100), scaled(quantities=10)),
}


def record():
    history = market()
    slips = {day(n): slip(history.days[n]) for n, slip in SLIPS.items()}
    return history.with_days(slips).compact()


def from_scratch(history):
    """The same days, which know nothing of any others."""
    return History(tuple(Day(one.date, one.demand, one.supply) for one in history.days))


def answers(history, sides):
    found = clean(history, sides)
    return (
        vars(Measures.of(history, sides)),
        [str(suspect) for suspect in found.suspects],
        history.steps,
        found.history.steps,
        [found.history.stacked(side) for side in Side],
        clearing_prices(*(StackedCurves.of(found.history, side) for side in Side)),
    )


@pytest.mark.parametrize("sides", [BOTH, BOTH[::-1], (Side.SUPPLY,)])
@pytest.mark.parametrize("length", [5, 21, 22, 50])
def test_every_window_gives_what_a_fresh_copy_of_it_does(sides, length):
    whole = record()
    answers(whole, sides)
    for end in range(length, len(whole.days) + 1):
        part = whole.window(end - length, end)
        np.testing.assert_equal(answers(part, sides), answers(from_scratch(part), sides))


def test_other_cuts_and_a_pickled_copy_do_too():
    whole = record()
    answers(whole, BOTH)
    for history in (whole, whole.with_days({day(40): None}), pickle.loads(pickle.dumps(whole))):
        part = history.until(day(82)).since(day(25))
        assert (part.days[0].date, part.days[-1].date) == (day(25), day(82))
        np.testing.assert_equal(answers(part, BOTH), answers(from_scratch(part), BOTH))


def test_later_origins_neither_measure_nor_clear_a_day_again(monkeypatch):
    whole = market().compact()
    answers(whole.window(0, 60), BOTH)
    for module, name in (
        (measures, "measure_curves"),
        (measures, "usual_ranges"),
        (stacked, "clear_days"),
    ):
        monkeypatch.setattr(module, name, Mock(side_effect=AssertionError(name)))
    answers(whole.window(1, 61), BOTH)
