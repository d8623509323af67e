"""Each kind of dated value follows its row of the table."""

import numpy as np
import pytest

from moran_engine.auction import Depth, History, Side, Split
from moran_engine.auction.dated_values import KINDS, Kind, as_fields, overlaid
from support.auctions import day, linear_market
from support.days import group_of

SERIES = {day(t): float(t) for t in range(20)}
SERIES_OF = dict.fromkeys(Kind, SERIES) | {
    Kind.DEPTH: dict.fromkeys(SERIES, Depth.of([100], [30])),
    Kind.SPLIT: dict.fromkeys(SERIES, Split.PART),
}
NAMES = dict.fromkeys(Kind, "") | {Kind.COVARIATE: "cold", Kind.FIRST_JUMP: Side.DEMAND.value}
KNOWN_BEFORE_THE_AUCTION = {Kind.COVARIATE, Kind.FIRST_JUMP}
HOLD_FOR_QUARTERS = {Kind.COVARIATE, Kind.PUBLISHED_PRICE, Kind.SPLIT}

each_kind = pytest.mark.parametrize("kind", Kind)


def fields(kind):
    return as_fields({(kind, NAMES[kind]): SERIES_OF[kind]})


@each_kind
def test_values_go_into_a_history_and_come_out_the_same(kind):
    history = History((), **fields(kind))
    assert getattr(history, KINDS[kind].field)
    assert {key: one for key, one in history.dated_values.items() if one} == {
        (kind, NAMES[kind]): SERIES_OF[kind]
    }


@each_kind
def test_a_cut_history_keeps_only_what_was_known_by_then(kind):
    history = linear_market([4000] * 15, **fields(kind))
    last = day(19 if kind in KNOWN_BEFORE_THE_AUCTION else 9)
    for cut in (history.until(day(9)), history.window(5, 10)):
        assert max(cut.dated_values[kind, NAMES[kind]]) == last


@each_kind
def test_an_hours_values_hold_for_its_quarters_only_if_they_are_no_quantities(kind):
    hours = group_of(np.full((15, 1), 20.0), minutes=60, **fields(kind))
    quarters = group_of(np.full((2, 4), 20.0), minutes=15, first=15)
    for history in quarters.continuing(hours, energy=False).histories.values():
        assert bool(history.dated_values.get((kind, NAMES[kind]))) == (kind in HOLD_FOR_QUARTERS)


def test_values_laid_over_others_replace_only_their_own_days():
    cold, wind = (Kind.COVARIATE, "cold"), (Kind.COVARIATE, "wind")
    found = overlaid({cold: {day(0): 1, day(1): 2}, wind: SERIES}, {cold: {day(1): 3}})
    assert found == {cold: {day(0): 1, day(1): 3}, wind: SERIES}
