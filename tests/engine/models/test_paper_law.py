"""The paper's model on curves that come from the paper's own process."""

import numpy as np
import pytest
from scipy import signal

from moran_engine.auction import Side
from moran_engine.forecast import FitSettings, Model, fit_model, predict
from moran_engine.inference import AbcSettings, Priors, Uniform
from support import plain_process
from support.auctions import history_of

SEED = 0
N = 40
FIRST, LAST = 100, 1000  # the first and last jumps, L and R, where they stand still


def true_shapes(days, theta, p, alpha, beta, rng):
    """(days, N) particles, scaled to run from 0 to 1."""
    path = plain_process.path(N, days, theta, p, lambda: rng.beta(alpha, beta), rng)
    return (path - path[:, :1]) / np.ptp(path, axis=1, keepdims=True)


def market(side, shapes, first=FIRST, last=LAST, days=None):
    """One side, whose curve leaves the i-th of the prices 0 to N at the i-th particle."""
    rows = first + (last - first) * shapes
    prices = np.arange(N) if side == Side.SUPPLY else N - np.arange(N)

    def bids(t):
        return list(zip(prices, np.diff(rows[t], prepend=0), strict=True))

    sides = (None, bids) if side == Side.SUPPLY else (bids, None)
    return history_of(*sides, days or len(rows), floor=0, cap=N)


def fit_of(history, **abc):
    settings = FitSettings(model=Model.PAPER, particles=N, abc=AbcSettings(**abc), seed=SEED)
    return fit_model(history, settings)


def told(history, **truth):
    """A fit whose priors leave only the true parameters."""
    priors = Priors(**{name: Uniform(value, value * 1.0001) for name, value in truth.items()})
    return fit_of(history, priors=priors, samples=50, max_simulations=300)


def drawn_rows(fit, history, horizon, draws=2000):
    """(draws, N) quantities at which the drawn curves leave each price."""
    target = history.calendar.shift(history.days[-1].date, horizon)
    (side,) = history.sides
    quantities = predict(fit, history, target, draws=draws).side(side)
    return quantities[:, :-1] if side == Side.SUPPLY else quantities[:, :0:-1]


def unscaled(rows):
    return (rows - FIRST) / (LAST - FIRST)


@pytest.mark.parametrize(
    ("side", "horizon"), [(Side.SUPPLY, 1), (Side.DEMAND, 3), (Side.SUPPLY, 8)]
)
def test_the_draws_follow_the_law_of_the_true_process(side, horizon):
    rng = np.random.default_rng(SEED)
    truth = {"theta": 10, "p": 0.3, "alpha": 0.6, "beta": 2.5}
    shapes = true_shapes(12, **truth, rng=rng)
    history, today = market(side, shapes), shapes[-1]

    def continued():
        state = list(today)
        for _ in range(horizon):
            state = plain_process.next_state(
                state,
                truth["theta"],
                truth["p"],
                lambda: rng.beta(truth["alpha"], truth["beta"]),
                rng,
            )
        return np.sort(state)

    def features(state):
        """Where the particles lie, how far they moved, their jumps, and those on old atoms."""
        moved = plain_process.l2(plain_process.curve(state), plain_process.curve(today))
        old = np.abs(state[:, None] - today).min(axis=1) < 1e-12
        return state.mean(), state.std(), moved, (np.diff(state) > 1e-12).sum(), old.sum()

    drawn = unscaled(drawn_rows(told(history, **truth), history, horizon, draws=600))
    differences = [np.subtract(features(state), features(continued())) for state in drawn]
    for feature in np.transpose(differences):
        plain_process.assert_mean(feature, 0)


@pytest.mark.parametrize(("side", "alpha", "beta"), [(Side.SUPPLY, 0.5, 2), (Side.DEMAND, 2, 0.5)])
def test_far_ahead_a_fitted_model_returns_to_the_usual_shape(side, alpha, beta):
    shapes = true_shapes(100, 20, 0.6, alpha, beta, np.random.default_rng(SEED))
    history = market(side, shapes)
    drawn = unscaled(drawn_rows(fit_of(history, samples=200), history, horizon=30))
    assert drawn.mean() == pytest.approx(shapes.mean(), abs=0.08)


def test_the_move_across_a_gap_is_not_taken_for_one_days():
    shapes = true_shapes(730, 20, 0.1, 1, 1, np.random.default_rng(SEED))
    history = market(Side.SUPPLY, shapes, days=[t for t in range(730) if t % 12 < 2])
    renewal = fit_of(history, samples=200).posteriors[Side.SUPPLY].samples["p"]
    assert np.median(renewal) == pytest.approx(0.1, abs=0.06)


@pytest.mark.parametrize("horizon", [1, 3, 10])
def test_the_first_and_last_jumps_follow_their_autoregressions(horizon):
    rng, days, rho, sigma = np.random.default_rng(SEED), 700, 0.5, 0.03
    changes = signal.lfilter([1], [1, -rho], rng.normal(0, sigma, (2, days)))
    changes[:, -1] = 2 * sigma, -2 * sigma
    ends = np.array([[1], [1e6]]) * np.exp(changes.cumsum(axis=1))
    still = np.tile(np.linspace(0, 1, N), (days, 1))
    history = market(Side.SUPPLY, still, *ends[:, :, None])
    fit = told(history, theta=10, p=1e-8, alpha=1, beta=1)
    moves = np.log(drawn_rows(fit, history, horizon)[:, [0, -1]] / ends[:, -1])

    # A shock k days before the target has added 1 + rho + ... + rho^k of itself by then.
    gains = (rho ** np.arange(horizon)).cumsum()
    spread = sigma * np.linalg.norm(gains)
    assert moves.mean(axis=0) == pytest.approx(rho * gains[-1] * changes[:, -1], abs=0.3 * spread)
    assert moves.std(axis=0) == pytest.approx([spread, spread], rel=0.2)
