"""The Moran-type process of Canale and Ruggiero.

Each day every one of n particles is renewed with chance p. Given k particles, a renewed one
copies one of them with chance k / (k + theta), and is otherwise a new atom from the base measure.
The stationary law is a Polya urn sample of size n.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.errors import InvalidInputError
from moran_engine.particles.checks import (
    check_labels_suffice,
    checked_concentration,
    checked_count,
    checked_vector,
)
from moran_engine.particles.kernels.paths import label_continuations, label_path
from moran_engine.particles.kernels.summaries import summarise_paths


@dataclass(frozen=True)
class BetaBase:
    """New atoms of continuation d are Beta(alpha[d], beta[d]). Both are (D,)."""

    alpha: Floats
    beta: Floats

    def _draw(self, born: Ints, rng: np.random.Generator) -> Floats:
        alpha = checked_concentration("alpha", self.alpha)
        beta = checked_concentration("beta", self.beta)
        _check_one_each(born.size, alpha=alpha, beta=beta)
        return rng.beta(alpha.repeat(born), beta.repeat(born))


@dataclass(frozen=True)
class AtomBase:
    """New atoms are drawn uniformly from `atoms` (m,), values in [0, 1]."""

    atoms: Floats

    def _draw(self, born: Ints, rng: np.random.Generator) -> Floats:
        atoms = checked_vector("atoms", self.atoms, 0.0, 1.0)
        return atoms[rng.integers(atoms.size, size=int(born.sum()))]


def simulate_path(
    n: int, steps: int, theta: float, p: float, alpha: float, beta: float, seed: int
) -> Floats:
    """Sorted particles (steps, n) of a stationary path with a Beta(alpha, beta) base."""
    n, steps = checked_count("n", n, 1), checked_count("steps", steps, 1)
    check_labels_suffice("n times steps", n * steps)
    rng = np.random.default_rng(checked_count("seed", seed, 0))
    path = np.empty((steps, n), np.uint32)
    born = label_path(
        path,
        checked_concentration("theta", theta).item(),
        checked_vector("p", p, 0.0, 1.0).item(),
        rng.integers(2**64, dtype=np.uint64),
    )
    atoms = BetaBase(np.array([alpha]), np.array([beta]))._draw(np.array([born]), rng)
    return np.sort(atoms[path], axis=1)


def advance(
    start: Floats, theta: Floats, p: Floats, steps: int, base: BetaBase | AtomBase, seed: int
) -> Floats:
    """D independent continuations of `start` (n,), `steps` days on: sorted particles (D, n).

    Continuation d has parameters theta[d] and p[d]. Equal values in `start` are one atom.
    """
    start = checked_vector("start", start, -np.inf, np.inf)
    theta, p = checked_concentration("theta", theta), checked_vector("p", p, 0.0, 1.0)
    _check_one_each(theta.size, p=p)
    steps = checked_count("steps", steps, 0)
    check_labels_suffice("n times steps and draws", start.size * (steps + theta.size + 1))
    rng = np.random.default_rng(checked_count("seed", seed, 0))
    seeds = rng.bit_generator.random_raw(theta.size)
    labels, born = label_continuations(start.size, theta, p, steps, seeds)
    ends = np.concatenate([start, base._draw(born, rng)]).take(labels)
    ends.sort(axis=1)
    return ends


def compile_kernels() -> None:
    """Compile every kernel, or load it from the cache, so that no later call has to."""
    for kernel in (label_path, label_continuations, summarise_paths):
        kernel.load()


def _check_one_each(draws: int, **vectors: Floats) -> None:
    for name, vector in vectors.items():
        if vector.size != draws:
            raise InvalidInputError(
                f"{name} has {vector.size} values, but theta has {draws}", field=name
            )
