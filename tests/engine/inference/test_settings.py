import math
import subprocess
import sys

import pytest

from moran_engine.errors import InvalidInputError
from moran_engine.inference import (
    AbcSettings,
    Gamma,
    Priors,
    ProposalWidths,
    Sampler,
    Thresholds,
    Uniform,
)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: Gamma(0, 1), "shape"),
        (lambda: Gamma(1, math.inf), "rate"),
        (lambda: Uniform(-1, 1), "low"),
        (lambda: Uniform(2, 2), "below its high"),
        (lambda: Priors(p=Uniform(0, 2)), "priors.p"),
        (lambda: Priors(p=Gamma(50, 1)), "priors.p"),
        (lambda: Priors(alpha=1.0), "priors.alpha"),
        (lambda: ProposalWidths(theta=0), "proposal_widths.theta"),
        (lambda: Thresholds(1, math.nan, 1), "thresholds.shape"),
        (lambda: AbcSettings(sampler="smc"), "sampler"),
        (lambda: AbcSettings(samples=0), "samples"),
        (lambda: AbcSettings(chains=1.5), "chains"),
        (lambda: AbcSettings(max_simulations=1), "max_simulations"),
        (lambda: AbcSettings(Sampler.MCMC, samples=12, chains=4), "samples"),
    ],
)
def test_a_bad_value_is_named(make, field):
    with pytest.raises(InvalidInputError, match=field):
        make()


@pytest.mark.parametrize("sampler", Sampler)
def test_settings_in_effect_fill_defaults_once_and_keep_choices(sampler):
    filled = AbcSettings(sampler, Priors(theta=Gamma(2, 0.04))).in_effect()
    assert filled.priors.theta == Gamma(2, 0.04)
    assert None not in (filled.priors.p, filled.priors.beta, filled.samples, filled.max_simulations)
    assert filled.in_effect() == filled
    assert filled.in_effect(beta_base=False).priors.alpha is None


def test_a_generous_cap_does_not_make_an_adaptive_fit_dearer():
    assert AbcSettings(max_simulations=10**8).in_effect() == AbcSettings().in_effect()


def test_settings_import_without_numba_or_scipy():
    script = "import sys, moran_engine.inference; print({'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
