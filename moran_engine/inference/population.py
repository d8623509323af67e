"""Every simulation of an SMC run, weighted as one importance sample.

Generation g draws N_g independent points from a proposal q_g. All are kept, with the weight

    prior(x) / sum_g N_g q_g(x)

of adaptive multiple importance sampling. Those within any thresholds are then a weighted sample
of the ABC posterior at those thresholds, and no point is a copy of another.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.proposal import Student

Proposal = JointPrior | Student

# Squared weights stay above the smallest float.
_LARGEST_LOG_RATIO = 300.0


@dataclass(frozen=True)
class Population:
    """Unbounded points (N, d), their distances (N, 3), and the generations that drew them.

    `coverage` (N,) is sum_g N_g q_g / prior. `latest_weights` are prior / q of the last
    generation's points, which come last.
    """

    prior: JointPrior
    generations: tuple[tuple[Proposal, int], ...]
    points: Floats
    distances: Floats
    log_prior: Floats
    coverage: Floats
    latest_weights: Floats

    @classmethod
    def empty(cls, prior: JointPrior) -> "Population":
        none = np.empty(0)
        return cls(prior, (), np.empty((0, len(prior.laws))), np.empty((0, 3)), none, none, none)

    @property
    def size(self) -> int:
        return len(self.points)

    @property
    def weights(self) -> Floats:
        return 1 / self.coverage

    @property
    def parameters(self) -> Floats:
        return self.prior.parameters(self.points)

    @property
    def possible(self) -> Mask:
        return self.prior.allows(self.points)

    def joined(self, proposal: Proposal, points: Floats, distances: Floats) -> "Population":
        """This population and one more generation."""
        count = len(points)
        log_prior = self.prior.log_density(points)
        earlier = np.zeros(count)
        for past, size in self.generations:
            earlier += size * _ratio(past, points, log_prior)
        all_points = np.concatenate([self.points, points])
        all_log_prior = np.concatenate([self.log_prior, log_prior])
        ratio = _ratio(proposal, all_points, all_log_prior)
        return Population(
            prior=self.prior,
            generations=(*self.generations, (proposal, count)),
            points=all_points,
            distances=np.concatenate([self.distances, distances]),
            log_prior=all_log_prior,
            coverage=np.concatenate([self.coverage, earlier]) + count * ratio,
            latest_weights=1 / ratio[-count:],
        )


def _ratio(proposal: Proposal, points: Floats, log_prior: Floats) -> Floats:
    if isinstance(proposal, JointPrior):
        return np.ones(len(points))
    log_ratio = proposal.log_density(points) - log_prior
    ratio: Floats = np.exp(log_ratio.clip(-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO))
    return ratio
