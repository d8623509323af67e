"""The protos and the engine name the same settings, and none is lost between them or in store."""

import json
from dataclasses import fields

import pytest

from moran.v1 import backtest_pb2, job_pb2, settings_pb2
from moran_engine.evaluation import BacktestSettings
from moran_engine.forecast import FitSettings, Model
from moran_engine.inference import AbcSettings, Sampler
from moran_service.api.messages.settings import fit_settings, settings_message
from moran_service.store.codec import decode, encode
from moran_service.store.jobs import State

LAW = {"uniform": {"low": 0.25, "high": 0.5}}
SHARED = {
    "sampler": "SAMPLER_MCMC",
    "seed": 2**32 - 1,
    "thresholds": {"jumps": 0, "shape": 0.1, "volatility": 1 / 3, "relative": True},
    "samples": 90,
    "chains": 3,
    "max_simulations": 2**40,
    "max_seconds": 1.5,
    "priors": {"theta": {"gamma": {"shape": 2, "rate": 0.04}}, "p": LAW},
    "proposal_widths": {"p": 0.1},
}
PAPER = SHARED | {"model": "MODEL_PAPER", "priors": SHARED["priors"] | {"alpha": LAW, "beta": LAW}}
EXAMPLES = [
    SHARED | {"model": "MODEL_ANCHORED", "covariates": {"names": ["load"]}},
    SHARED | {"model": "MODEL_ANCHORED", "covariates": {}},
    PAPER | {"particles": 7},
    PAPER | {"jump_tolerance": 0.01},
]


def names(kind):
    return {field.name for field in fields(kind)}


def test_the_messages_have_the_fields_of_the_dataclasses():
    ours = (names(FitSettings) | names(AbcSettings) | {"max_seconds"}) - {"abc"}
    assert set(settings_pb2.FitSettings.DESCRIPTOR.fields_by_name) == ours
    asked = names(BacktestSettings) - {"price_unit", "quantity_unit", "period_minutes"}
    assert set(backtest_pb2.BacktestSettings.DESCRIPTOR.fields_by_name) == asked


@pytest.mark.parametrize(
    ("ours", "wire"),
    [(Model, settings_pb2.Model), (Sampler, settings_pb2.Sampler), (State, job_pb2.JobState)],
)
def test_the_enums_have_the_same_members(ours, wire):
    on_the_wire = {name.rpartition("_")[2] for name, number in wire.items() if number}
    assert on_the_wire == set(ours.__members__)


@pytest.mark.parametrize("given", EXAMPLES)
def test_settings_come_back_from_the_store_as_they_were_sent(given):
    sent = settings_pb2.FitSettings(**given)
    stored = json.dumps(encode(fit_settings(sent, "settings")))
    assert settings_message(decode(json.loads(stored), FitSettings), sent.max_seconds) == sent
