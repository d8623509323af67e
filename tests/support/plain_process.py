"""The paper's process and summaries, transcribed line by line, with no code from the engine."""

import numpy as np

GRID = np.array([(g + 0.5) / 500 for g in range(500)])


def urn_draw(others, theta, base, rng):
    if rng.random() < theta / (theta + len(others)):
        return base()
    return others[rng.integers(len(others))]


def first_state(n, theta, base, rng):
    particles = []
    for _ in range(n):
        particles.append(urn_draw(particles, theta, base, rng))
    return particles


def next_state(particles, theta, p, base, rng):
    n = len(particles)
    m = rng.binomial(n, p)
    indices = set(rng.choice(n, m, replace=False).tolist())
    renewed = [x for i, x in enumerate(particles) if i not in indices]
    for _ in range(m):
        renewed.append(urn_draw(renewed, theta, base, rng))
    return renewed


def path(n, steps, theta, p, base, rng):
    states = [first_state(n, theta, base, rng)]
    while len(states) < steps:
        states.append(next_state(states[-1], theta, p, base, rng))
    return np.sort(states, axis=1)


def curve(particles):
    return (np.asarray(particles)[:, None] <= GRID).mean(axis=0)


def l2(first, second):
    return np.sqrt(np.mean((first - second) ** 2))


def summaries(states):
    """Mean jumps, mean curve and volatility."""
    curves = [curve(state) for state in states]
    jumps = np.mean([len(set(state)) for state in states])
    volatility = np.mean([l2(curves[t], curves[t - 1]) for t in range(1, len(curves))])
    return jumps, np.mean(curves, axis=0), volatility


def mean_jumps(n, theta):
    return sum(theta / (theta + i) for i in range(n))


def assert_mean(draws, expected):
    """The mean of independent draws is within four standard errors of what is expected."""
    draws = np.asarray(draws, dtype=float)
    error = draws.std(ddof=1) / np.sqrt(len(draws))
    assert abs(draws.mean() - expected) <= 4 * error + 1e-12, (draws.mean(), expected, error)
