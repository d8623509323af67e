import numpy as np
import pytest

import moran
from support import toy_market
from support.desk import ENDLESS, QUICK, new_name

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


@pytest.fixture
def market(client):
    market = client.market(new_name())
    market.push(toy_market.bids(days=40))
    return market


def test_a_fit_shows_progress_and_then_its_posterior(client, market, capsys):
    job = market.fit(as_of=toy_market.day(-1), **QUICK)
    assert job.wait(progress=True) is job
    assert "fit 100%" in capsys.readouterr().err
    assert (job.state, job.last_date) == ("succeeded", toy_market.day(-1))
    assert job.settings["model"] == "anchored"
    posterior, samples = job.posteriors["supply"], job.samples("supply")
    assert list(samples.to_dict()) == list(posterior.parameters) == ["theta", "p"]
    assert len(samples) == posterior.sample_count
    assert samples["p"].mean() == pytest.approx(posterior.parameters["p"].mean)
    assert job.to_pandas()["side"].tolist() == ["demand", "demand", "supply", "supply"]
    assert [found.name for found in client.fit_jobs(market.id, state="succeeded")] == [job.name]
    assert market.forecast(fit=job).price().basis.fit == job.name


def test_every_setting_reaches_the_server_and_comes_back(market):
    priors = {"theta": moran.Gamma(2, 0.04), "p": moran.Uniform(0.1, 0.9)}
    settings = {
        "model": "paper",
        "sampler": "mcmc",
        "seed": 7,
        "thresholds": moran.Thresholds(50.0, 50.0, 50.0, relative=True),
        "samples": 400,
        "chains": 2,
        "max_simulations": 5_000,
        "max_seconds": 200.0,
        "particles": 50,
    }
    job = market.fit(**settings, priors=priors, proposal_widths={"p": 0.2}).wait()
    assert settings.items() <= job.settings.items()
    assert priors.items() <= job.settings["priors"].items()
    assert job.settings["proposal_widths"]["p"] == 0.2
    assert list(job.samples("demand").to_dict()) == ["theta", "p", "alpha", "beta"]
    assert market.fit(**job.settings).wait().posteriors == job.posteriors


def test_a_wait_times_out_and_a_cancelled_job_says_so(client, market):
    job = market.fit(**ENDLESS)
    try:
        with pytest.raises(moran.DeadlineError, match="is still"):
            job.wait(timeout=0.2)
        with pytest.raises(moran.FailedPreconditionError, match="has no result"):
            job.plot()
    finally:
        client.fit_job(job.name).cancel()
    with pytest.raises(moran.JobCancelledError):
        job.wait()
    job.delete()
    with pytest.raises(moran.NotFoundError):
        job.refresh()


def test_a_failed_job_raises_its_cause(market):
    job = market.fit(model="paper", sampler="mcmc", **ENDLESS | {"max_simulations": 500})
    with pytest.raises(moran.JobFailedError) as caught:
        job.wait()
    assert job.error
    assert job.error in str(caught.value)


def test_one_request_id_makes_one_job(market):
    first, second = (market.fit(request_id="daily", **QUICK) for _ in range(2))
    assert first.name == second.wait().name


def test_a_backtests_scores_are_those_of_its_forecasts(client, backtest):
    forecasts = backtest.forecasts()
    assert len(forecasts) == 28
    for horizon, report in backtest.reports.items():
        rows = forecasts["horizon"] == horizon
        errors = np.abs(forecasts["q50"] - forecasts["realised_price"])[rows]
        assert report.scores["model"].price_mae == pytest.approx(errors.mean())
        assert report.scores["model"].mae_test is None
    assert backtest.to_polars().shape[0] == 2 * 6
    assert client.backtest_job(backtest.name).reports == backtest.reports
    assert backtest.name in [job.name for job in client.backtest_jobs()]
