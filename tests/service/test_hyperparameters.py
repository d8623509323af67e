"""What a fit learns besides its particles, from the engine to the desk, on both databases."""

import json
from dataclasses import replace

import numpy as np
import pytest

import moran
from moran.v1 import fit_pb2
from moran_engine.forecast import FitSettings, fit_model
from moran_service.store import backup, fits, histories, markets
from moran_service.store.database import Database
from moran_service.usecases.answers.provenance import fit_digest
from support.commands import client, run
from support.released_data import put_back
from support.rpc import QUICK, Api, all_pages, made_up, member, refused
from support.servers import serve

__all__ = ["client", "run"]

NAMES = ["price_share", "reversion", "volatility_share", "volatility_half_life"]

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


def listed(api, fit, **paging):
    request = fit_pb2.ListHyperparameterSamplesRequest(fit=fit, **paging)
    return all_pages(api.fits.ListHyperparameterSamples, request, "samples")


def test_the_engines_samples_survive_a_restore_to_the_last_bit(location, tmp_path):
    with serve(location) as server, Api(server.address) as api:
        market = api.new_market(made_up(20))
        job = api.fit(market)
        before = api.price(market)
        backup.back_up(location, tmp_path / "backup.db")
    restored = str(tmp_path / "restored.db")
    backup.restore(tmp_path / "backup.db", restored)
    with Database(restored) as database, database.read() as connection:
        stored = fits.load(connection, int(job.name.rpartition("/")[2]))
        row = markets.get(connection, market.removeprefix("markets/"))
        history = histories.recent(connection, row, stored.last_date)
    learnt = fit_model(history, FitSettings(abc=stored.settings.abc)).hyperparameters
    assert list(stored.hyperparameters) == NAMES
    with serve(restored, "--workers", "0") as server, Api(server.address) as api:
        assert api.price(market) == before
        samples = listed(api, job.name, page_size=300)
    for name in NAMES:
        assert [getattr(sample, name) for sample in samples] == learnt[name].tolist()

    nudged = {**learnt, "reversion": np.nextafter(learnt["reversion"], 1)}
    digests = [fit_digest(replace(stored, hyperparameters=one)) for one in (learnt, nudged, {})]
    assert digests[0] == before.basis.fit_digest
    assert len(set(digests)) == 3


def test_a_job_sums_up_its_samples(api, client, fitted, fitted_group):
    names = [api.market(one).serving_fit for one in (fitted, member(fitted_group, 2))]
    for job in map(client.fit_job, [*names, api.group(fitted_group).serving_fit]):
        samples = job.hyperparameter_samples()
        assert list(job.hyperparameters) == list(samples.to_dict()) == NAMES
        assert len(samples) == 1000
        for name, summary in job.hyperparameters.items():
            assert summary.mean == pytest.approx(samples[name].mean())
            assert summary.upper == pytest.approx(np.quantile(samples[name], 0.975))
        assert not any(one.HasField("prior") for one in job.message.hyperparameters)
        assert set(job.to_dict()["parameter"]) == {"theta", "p"}


def test_the_commands_show_export_and_draw_them(run, client, api, fitted):
    text = run(f"posterior {fitted}").stdout
    assert all(name in text for name in NAMES)
    assert "repricing" in text
    shown = json.loads(run(f"posterior {fitted} --json").stdout)["hyperparameters"]
    assert [one["parameter"] for one in shown] == NAMES
    heading, *rows = run(f"posterior {fitted} --samples hyperparameters").stdout.splitlines()
    assert (heading.split(","), len(rows)) == (NAMES, 1000)
    figure = client.fit_job(api.market(fitted).serving_fit).plot()
    assert [axes.get_xlabel().split()[0] for axes in figure.axes[4:]] == NAMES


def test_the_papers_model_has_none(api, client, run):
    market = api.new_market(made_up(12))
    job = api.fit(market, {**QUICK, "model": "MODEL_PAPER", "particles": 30})
    assert not job.hyperparameters
    with refused("NOT_FOUND", "NO_HYPERPARAMETERS"):
        listed(api, job.name)
    assert "Hyperparameter" not in run(f"posterior {market} --plot paper.png").stdout


def test_a_fit_stored_by_the_release_has_none_and_answers(location):
    with (
        serve(put_back("0001", location), "--workers", "0") as server,
        moran.Client(server.address, tls=False) as client,
    ):
        market = client.market(client.markets()[0].id)
        job = client.fit_job(market.info().serving_fit)
        assert (job.settings["model"], job.hyperparameters) == ("anchored", {})
        assert market.forecast(draws=100).price().median > 0
        assert len(job.plot().axes) == 4
