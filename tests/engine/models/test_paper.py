"""Curves made from the paper's own process come back as its particles."""

from dataclasses import replace

import numpy as np
import pytest

from moran_engine.auction import Side
from moran_engine.auction.curves import rising
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import FitSettings, Model, predict
from moran_engine.models.paper import MODEL
from moran_engine.models.paper.model import calibrate
from moran_engine.particles import simulate_path
from support.auctions import day, history_of, quick_fit

N = 50
PATH = simulate_path(N, 30, 8, 0.5, 1, 1, seed=0)
SCALED = (PATH - PATH[:, :1]) / np.ptp(PATH, axis=1, keepdims=True)


def bids(side):
    """Particle i lies at 100 + 900 x; a last bid of 70 stands at the far end of 0 to 25."""
    prices = np.arange(N + 1) / 2 if side == Side.SUPPLY else 25 - np.arange(N + 1) / 2
    return lambda t: list(zip(prices, [*np.diff(100 + 900 * PATH[t], prepend=0), 70], strict=True))


HISTORY = history_of(bids(Side.DEMAND), bids(Side.SUPPLY), 30, floor=0, cap=25)


def test_n_is_one_over_the_smallest_jump_or_over_the_tolerance():
    assert calibrate(HISTORY, tuple(Side), 1e-3) == N
    assert calibrate(HISTORY, tuple(Side), 0.1) == 10
    off_the_levels = history_of(None, lambda _: [(4.37, 1), (10, 1)], 10)
    assert calibrate(off_the_levels, [Side.SUPPLY], 1e-3) == 1000


@pytest.mark.parametrize("side", Side)
def test_the_shapes_are_the_particles_between_first_and_last_jump(side):
    assert MODEL.shapes(HISTORY, tuple(Side), side, N).particles[0] == pytest.approx(SCALED)


@pytest.fixture(scope="module")
def fit():
    return quick_fit(HISTORY, model=Model.PAPER)


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("horizon", [1, 3, 20])
@pytest.mark.parametrize("known", [0, 150, 5000])  # no curve on record passes 1,070
def test_every_draw_starts_at_a_known_first_jump(fit, side, horizon, known):
    target = day(29 + horizon)
    told = replace(HISTORY, first_jumps={side: {target: known}})
    drawn = rising(predict(fit, told, target, draws=300).side(side), side)
    assert (drawn[:, 0] == known).all()
    assert (np.diff(drawn) >= 0).all()


def test_a_first_jump_leaves_the_other_side_as_it_was(fit):
    told = replace(HISTORY, first_jumps={Side.DEMAND: {day(30): 150}})
    one, other = (predict(fit, history, day(30), draws=50) for history in (HISTORY, told))
    assert np.array_equal(one.side(Side.SUPPLY), other.side(Side.SUPPLY))


def test_a_setting_of_the_other_model_is_refused():
    with pytest.raises(InvalidInputError, match="particles is for the paper's model"):
        FitSettings(particles=100)
    with pytest.raises(InvalidInputError, match="takes no covariates"):
        FitSettings(model=Model.PAPER, covariates=("load",))
