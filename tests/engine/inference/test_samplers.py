"""Both samplers against the prior, plain rejection sampling, the truth and each other."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from moran_engine.inference import (
    AbcSettings,
    Gamma,
    Priors,
    ProposalWidths,
    Sampler,
    Thresholds,
    Uniform,
    infer,
    summarise,
)
from moran_engine.inference.simulator import Simulator, draw_seeds
from moran_engine.particles import simulate_path
from moran_engine.particles.summarising import Process

FLAT = Uniform(0, 1)
ATOMS = np.linspace(0, 1, 200)
SMALL = summarise(simulate_path(12, 15, 3, 0.5, 1, 1, seed=0)[None])
SMALL_SETTINGS = AbcSettings(
    priors=Priors(Gamma(2, 0.2), FLAT),
    proposal_widths=ProposalWidths(3, 0.3),
    thresholds=Thresholds(0.15, 0.4, 0.2, relative=True),
)


def error(posterior, name):
    worth = posterior.diagnostics.effective_sample_size[name]
    return posterior.samples[name].std() / np.sqrt(worth)


@pytest.fixture(scope="module")
def rejection():
    rng, count = np.random.default_rng(0), 200_000
    drawn = np.column_stack([rng.gamma(2, 5, count), rng.random(count)])
    simulator = Simulator(SMALL, Process.of(SMALL.n, SMALL.steps, ATOMS))
    distances = simulator.distances(drawn, draw_seeds(rng, count))
    return drawn[(distances <= SMALL.absolute(SMALL_SETTINGS.thresholds)).all(axis=1)]


@pytest.mark.parametrize(("sampler", "samples"), [(Sampler.SMC, 6000), (Sampler.MCMC, 30_000)])
def test_the_posterior_is_that_of_plain_rejection(rejection, sampler, samples):
    settings = replace(SMALL_SETTINGS, sampler=sampler, samples=samples)
    posterior = infer(SMALL, settings, seed=0, atoms=ATOMS)
    assert posterior.diagnostics.thresholds_met
    for (name, ours), exact in zip(posterior.samples.items(), rejection.T, strict=True):
        both = np.hypot(error(posterior, name), stats.sem(exact))
        assert ours.mean() == pytest.approx(exact.mean(), abs=4 * both)
        assert ours.std() == pytest.approx(exact.std(), abs=4 * both)


def test_the_effective_size_predicts_the_scatter_between_seeds():
    settings = replace(SMALL_SETTINGS, samples=400)
    fits = [infer(SMALL, settings, seed=seed, atoms=ATOMS) for seed in range(60)]
    for name in ("theta", "p"):
        scatter = np.std([fit.samples[name].mean() for fit in fits], ddof=1)
        assert scatter < 1.3 * np.mean([error(fit, name) for fit in fits])


@pytest.mark.parametrize(("sampler", "samples"), [(Sampler.SMC, 6000), (Sampler.MCMC, 12_000)])
def test_thresholds_that_accept_everything_return_the_prior(sampler, samples):
    """Without the Hastings ratio of its truncated steps, Algorithm 1 would avoid the bounds."""
    priors = Priors(Gamma(1, 0.5), Gamma(2, 2), Uniform(1, 3), FLAT)
    widths, anything = ProposalWidths(3, 0.4, 0.8, 0.4), Thresholds(99, 1, 1)
    posterior = infer(SMALL, AbcSettings(sampler, priors, widths, anything, samples), seed=0)
    p_law = stats.gamma(2, scale=0.5)
    shares = {
        "theta": stats.expon(scale=2).cdf,
        "p": lambda p: p_law.cdf(p) / p_law.cdf(1),
        "alpha": stats.uniform(1, 2).cdf,
        "beta": stats.uniform().cdf,
    }
    for name, share in shares.items():
        uniform = share(posterior.samples[name])
        root = np.sqrt(posterior.diagnostics.effective_sample_size[name])
        assert stats.kstest(uniform, "uniform").statistic < 2 / root
        assert np.abs(uniform - 0.5).mean() == pytest.approx(0.25, abs=0.5 / root)


def test_both_samplers_recover_the_first_simulation_and_agree():
    observed = summarise(simulate_path(500, 100, 10, 0.7, 0.25, 0.3, seed=0)[None])
    paper = AbcSettings(
        priors=Priors(Gamma(2, 0.04), FLAT, FLAT, FLAT),
        proposal_widths=ProposalWidths(3, 0.15, 0.15, 0.15),
        thresholds=Thresholds(0.35, 0.5, 0.02, relative=True),
    )
    smc = infer(observed, replace(paper, samples=500), seed=0)
    mcmc = infer(observed, replace(paper, sampler=Sampler.MCMC, samples=20_000), seed=0)
    for name, truth, widest in [("theta", 10, 4), ("p", 0.7, 0.06)]:
        for samples in (smc.samples[name], mcmc.samples[name]):
            assert abs(samples.mean() - truth) < 2.5 * samples.std() < 2.5 * widest
    for name in smc.samples:
        both = np.hypot(error(smc, name), error(mcmc, name))
        assert smc.samples[name].mean() == pytest.approx(mcmc.samples[name].mean(), abs=4 * both)
    assert smc.diagnostics.r_hat == {}
    assert mcmc.diagnostics.r_hat["p"] < 1.1


@pytest.mark.parametrize(("n", "theta", "p"), [(2, 1, 0.5), (24, 0.5, 0.9), (32, 200, 0.03)])
def test_a_default_fit_covers_the_truth_without_warnings(n, theta, p):
    observed = summarise(simulate_path(n, 120, theta, p, 2, 4, seed=0)[None])
    posterior = infer(observed, AbcSettings(), seed=0)
    for name, truth in {"theta": theta, "p": p, "alpha": 2, "beta": 4}.items():
        low, high = np.quantile(posterior.samples[name], [0.005, 0.995])
        assert low < truth < high
    assert posterior.samples["p"].std() < 0.15
    assert min(posterior.diagnostics.effective_sample_size.values()) >= 400
    assert posterior.warnings == ()


def test_a_pilot_gives_algorithm_one_its_thresholds_and_widths():
    posterior = infer(SMALL, AbcSettings(Sampler.MCMC, samples=4000), seed=0, atoms=ATOMS)
    widths = posterior.settings.proposal_widths
    assert widths.p == pytest.approx(posterior.samples["p"].std(), rel=0.4)
    assert widths.alpha is None
    assert posterior.diagnostics.acceptance > 0.03
    assert posterior.samples["p"].size == 4000
