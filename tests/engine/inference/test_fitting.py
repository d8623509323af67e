"""Budgets, diagnostics, hard series and repeatability."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace

import joblib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from moran_engine.errors import FitError, InvalidInputError
from moran_engine.inference import (
    AbcSettings,
    Gamma,
    Priors,
    ProposalWidths,
    Sampler,
    Thresholds,
    Uniform,
    infer,
    loops,
    runner,
    summarise,
)
from moran_engine.particles import AtomBase, advance, simulate_path

ATOMS = np.linspace(0, 1, 100)
OBSERVED = summarise(simulate_path(16, 30, 4, 0.5, 1, 1, seed=0)[None])
SMC = AbcSettings(samples=200, max_simulations=2500)
MCMC = AbcSettings(
    Sampler.MCMC,
    Priors(Gamma(2, 0.4)),
    ProposalWidths(2, 0.2, 2, 2),
    Thresholds(0.3, 0.5, 0.3, relative=True),
    samples=800,
)
BOTH = pytest.mark.parametrize("chosen", [SMC, MCMC], ids=["smc", "mcmc"])
# Its atoms crowd near 0, where a uniform table has few.
LOPSIDED = summarise(simulate_path(16, 60, 20, 0.9, 1, 12, seed=0)[None])


def content(posterior):
    samples = {name: values.tolist() for name, values in posterior.samples.items()}
    return samples, asdict(posterior.diagnostics), posterior.warnings


def assert_finite(posterior):
    json.dumps(content(posterior), allow_nan=False)


@BOTH
def test_one_seed_gives_one_result_whatever_the_workers_or_batches(chosen, monkeypatch):
    alone = content(infer(OBSERVED, chosen, seed=1))
    assert content(infer(OBSERVED, chosen, seed=2)) != alone
    for module in (runner, loops):
        monkeypatch.setattr(module, "BATCH_SECONDS", 0.004)
    assert content(infer(OBSERVED, chosen, seed=1, workers=3)) == alone


def test_a_dask_cluster_does_the_work_and_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    fits = [(SMC, ATOMS), (MCMC, None)]
    alone = [content(infer(OBSERVED, chosen, seed=1, atoms=atoms)) for chosen, atoms in fits]
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        spread = [content(infer(OBSERVED, c, seed=1, atoms=a, workers=2)) for c, a in fits]
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert spread == alone
    assert sum(executed.values()) >= 10


@BOTH
def test_cancelling_one_fit_leaves_another_alone(chosen):
    def cancel(_progress):
        raise InterruptedError

    with ThreadPoolExecutor(3) as pool:
        first, cancelled, second = (
            pool.submit(infer, OBSERVED, chosen, seed=1, workers=2, monitor=monitor)
            for monitor in (None, cancel, None)
        )
    assert isinstance(cancelled.exception(), InterruptedError)
    alone = content(infer(OBSERVED, chosen, seed=1))
    assert content(first.result()) == content(second.result()) == alone


@BOTH
def test_progress_rises_to_the_simulations_reported(chosen):
    seen = []
    posterior = infer(OBSERVED, chosen, seed=0, monitor=lambda now: seen.append(now) or True)
    fractions = [now.fraction for now in seen]
    assert fractions == sorted(fractions)
    assert 0 < fractions[0] < fractions[-1] == 1
    assert seen[-1].simulations == posterior.diagnostics.simulations
    assert all(0 <= now.acceptance <= 1 for now in seen)


def test_dear_paths_come_in_smaller_batches():
    class FirstBatchError(Exception):
        pass

    def stop(progress):
        raise FirstBatchError(progress.simulations)

    for chosen in (AbcSettings(), MCMC):
        with pytest.raises(FirstBatchError) as first:
            infer(replace(OBSERVED, n=5000, steps=700), chosen, seed=0, monitor=stop)
        assert first.value.args[0] < 50


@pytest.mark.parametrize(
    "chosen", [AbcSettings(), AbcSettings(Sampler.MCMC), replace(MCMC, samples=10**6)]
)
def test_time_running_out_leaves_a_posterior_and_a_warning(chosen):
    posterior = infer(OBSERVED, chosen, seed=0, monitor=lambda now: now.simulations < 2000)
    assert 2000 <= posterior.diagnostics.simulations < 6000
    assert "time budget" in posterior.warnings[0]
    assert posterior.samples["p"].std() < 0.2
    assert_finite(posterior)


def test_time_running_out_before_a_first_state_is_an_error():
    impossible = replace(MCMC, thresholds=Thresholds(9, 0, 9))
    with pytest.raises(FitError, match="no first state in 200 simulations"):
        infer(OBSERVED, impossible, seed=0, monitor=lambda _: False)


def test_chains_stop_at_the_simulation_budget():
    posterior = infer(OBSERVED, replace(MCMC, samples=10**5, max_simulations=1500), seed=0)
    assert 1490 < posterior.diagnostics.simulations <= 1500
    assert "simulation budget" in posterior.warnings[0]


def test_smc_names_the_summary_whose_threshold_it_cannot_meet():
    chosen = replace(SMC, thresholds=Thresholds(1, 0.02, 0.02))
    posterior = infer(LOPSIDED, chosen, seed=0, atoms=ATOMS)
    found = posterior.diagnostics
    assert (found.thresholds_met, found.unmatched, found.simulations) == (False, ("shape",), 2500)
    assert found.thresholds.shape > 0.3
    assert "fails to match shape" in posterior.warnings[-1]


@pytest.mark.parametrize("widths", [MCMC.proposal_widths, ProposalWidths()])
def test_algorithm_one_names_the_summary_that_denies_it_a_first_state(widths):
    chosen = replace(
        MCMC, thresholds=Thresholds(3, 0.02, 0.1), proposal_widths=widths, max_simulations=1000
    )
    with pytest.raises(FitError, match=r"in 1000 simulations.*fails to match shape") as raised:
        infer(LOPSIDED, chosen, seed=0, atoms=ATOMS)
    assert "volatility" not in str(raised.value)


def test_an_adaptive_fit_names_the_summary_left_far_off_and_matches_the_others():
    found = infer(LOPSIDED, AbcSettings(), seed=0, atoms=ATOMS).diagnostics
    assert found.unmatched == ("shape",)
    assert found.thresholds.jumps < 0.1 * LOPSIDED.jumps
    assert min(found.effective_sample_size.values()) >= 400


def test_copies_made_by_resampling_are_not_counted_as_samples():
    posterior = infer(OBSERVED, SMC, seed=0)
    _, copies = np.unique(posterior.samples["p"], return_counts=True)
    kish = 200**2 / (copies**2).sum()
    assert posterior.diagnostics.effective_sample_size["p"] <= kish + 1e-9


@pytest.mark.parametrize("curve", [[0.0, 1.0], [0.0] * 8, np.linspace(0, 1, 24)])
def test_a_constant_series_is_expected_to_stay_put(curve):
    posterior = infer(summarise(np.tile(curve, (1, 40, 1))), AbcSettings(), seed=0, atoms=curve)
    theta, p = posterior.samples["theta"], posterior.samples["p"]
    tomorrow = advance(curve, theta, p, 1, AtomBase(curve), seed=0)
    assert (tomorrow == curve).all(axis=1).mean() > 0.9
    assert min(posterior.diagnostics.effective_sample_size.values()) >= 400


def test_without_consecutive_days_the_fit_says_that_p_is_unknown():
    observed = summarise(simulate_path(16, 9, 4, 0.5, 1, 1, seed=0)[None], np.zeros(8, bool))
    posterior = infer(observed, SMC, seed=0)
    assert "consecutive" in posterior.warnings[0]
    assert posterior.samples["p"].std() > 0.2


@pytest.mark.parametrize("bad", [{"seed": -1}, {"workers": 0}, {"atoms": np.empty(0)}])
def test_a_bad_argument_is_named(bad):
    with pytest.raises(InvalidInputError, match=next(iter(bad))):
        infer(OBSERVED, SMC, **{"seed": 0, **bad})


SIZES = st.sampled_from([1e-9, 0.01, 1.0, 50.0, 1e9])
LAWS = st.none() | st.builds(Gamma, SIZES, SIZES) | st.builds(Uniform, st.just(0), SIZES)
ODD_SETTINGS = st.builds(
    AbcSettings,
    sampler=st.sampled_from(Sampler),
    priors=st.builds(Priors, LAWS, st.sampled_from([None, Gamma(1, 1)]), LAWS, LAWS),
    proposal_widths=st.builds(ProposalWidths, *[st.none() | SIZES] * 4),
    thresholds=st.none() | st.builds(Thresholds, SIZES, SIZES, st.just(0) | SIZES, st.booleans()),
    samples=st.integers(12, 60),
    chains=st.integers(1, 3),
    max_simulations=st.integers(10, 300),
)


@settings(max_examples=150)
@given(
    shapes=arrays(float, array_shapes(min_dims=3, max_dims=3), elements=st.floats(0, 1)),
    chosen=ODD_SETTINGS,
    table=st.booleans(),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_fits_end_within_budget_in_finite_figures_or_a_fit_error(shapes, chosen, table):
    try:
        posterior = infer(
            summarise(np.sort(shapes)), chosen, seed=0, atoms=ATOMS if table else None
        )
    except FitError as error:
        assert "simulations" in str(error)
        return
    assert_finite(posterior)
    assert posterior.diagnostics.simulations <= chosen.max_simulations
    assert ((posterior.samples["p"] >= 0) & (posterior.samples["p"] <= 1)).all()
