import numpy as np
import pytest

from moran.v1 import fit_pb2 as pb
from moran.v1 import job_pb2, market_pb2, settings_pb2
from support.rpc import DEMAND, ENDLESS, QUICK, SUPPLY, all_pages, day, made_up, refused
from support.servers import wait_until


def test_a_fit_reports_its_data_settings_and_posteriors(api, fitted):
    job = api.job(api.market(fitted).serving_fit)
    status = job.status
    assert (status.progress, status.attempts, status.data_version) == (1, 1, 1)
    assert status.simulations == sum(side.simulations for side in job.posteriors) > 0
    times = [t.ToNanoseconds() for t in (status.create_time, status.start_time, status.end_time)]
    assert times == sorted(times)
    assert any("short" in warning for warning in status.warnings)
    assert (job.last_date, job.settings.max_seconds) == (day(39), 600)
    assert job.settings.model == settings_pb2.MODEL_ANCHORED
    assert [side.side for side in job.posteriors] == [DEMAND, SUPPLY]
    request = pb.ListPosteriorSamplesRequest(fit=job.name, side=SUPPLY, page_size=7)
    samples = all_pages(api.fits.ListPosteriorSamples, request, "samples")
    assert len(samples) == job.posteriors[1].sample_count
    for summary in job.posteriors[1].parameters:
        values = [getattr(sample, summary.parameter) for sample in samples]
        assert summary.mean == pytest.approx(np.mean(values))
        assert summary.upper == pytest.approx(np.quantile(values, 0.975))
        assert summary.prior == getattr(job.settings.priors, summary.parameter)


def test_the_settings_in_effect_give_the_same_posterior_again(api):
    name = api.new_market(made_up(20))
    first = api.fit(name, {**QUICK, "seed": 3})
    again = api.fit(name, first.settings)
    assert api.samples(again.name) == api.samples(first.name)
    assert api.samples(api.fit(name, {**QUICK, "seed": 4}).name) != api.samples(first.name)


def test_the_papers_sampler_honours_its_settings(api):
    asked = {
        "model": "MODEL_PAPER",
        "sampler": "SAMPLER_MCMC",
        "samples": 200,
        "chains": 2,
        "particles": 30,
        "max_simulations": 1500,
        "priors": {"p": {"uniform": {"low": 0.6, "high": 0.7}}},
        "proposal_widths": {"p": 0.02},
        "thresholds": {"jumps": 1000, "shape": 1000, "volatility": 1000},
    }
    job = api.fit(api.new_market(made_up(15, sides=[SUPPLY])), asked)
    merged = settings_pb2.FitSettings()
    merged.CopyFrom(job.settings)
    merged.MergeFrom(settings_pb2.FitSettings(**asked))
    assert merged == job.settings
    (posterior,) = job.posteriors
    assert (posterior.particles, posterior.thresholds_met) == (30, True)
    assert all(summary.HasField("r_hat") for summary in posterior.parameters)
    assert all(0.6 <= draw.p <= 0.7 and draw.alpha > 0 for draw in api.samples(job.name, SUPPLY))
    with refused("NOT_FOUND", "SIDE_NOT_FITTED"):
        api.samples(job.name, DEMAND)


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"model": 9}, "settings.model"),
        ({"chains": 2}, "settings.chains"),
        ({"max_seconds": 0}, "settings.max_seconds"),
        ({"priors": {"p": {}}}, "settings.priors.p"),
        ({"priors": {"theta": {"gamma": {"shape": 1}}}}, "settings.priors.theta"),
        ({"particles": 100}, "settings"),
    ],
)
def test_bad_settings_are_refused_by_field(api, fitted, settings, field):
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field=field):
        api.start_fit(fitted, settings)


def test_a_fit_that_cannot_begin_is_refused_at_once(api, fitted):
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", "push more days"):
        api.start_fit(fitted, as_of=day(3))
    with refused("FAILED_PRECONDITION", "MISSING_KNOWN_VALUE", "load"):
        api.start_fit(fitted, {"covariates": {"names": ["load"]}})


def test_a_retried_request_makes_one_job(api):
    name = api.new_market(made_up(12))
    job = api.fit(name, request_id="once")
    erase = market_pb2.DeleteCurvesRequest(market=name, first_date=day(0), last_date=day(9))
    api.markets.DeleteCurves(erase)
    assert api.start_fit(name, request_id="once") == job.name
    with refused("INVALID_ARGUMENT", "REQUEST_ID_REUSED"):
        api.start_fit(name, {"seed": 1}, request_id="once")


def test_cancelling_frees_the_worker_and_leaves_the_serving_fit(api):
    name = api.new_market(made_up(20))
    good = api.fit(name)
    endless = api.start_fit(name, ENDLESS)
    queued, wanted = api.start_fit(name), api.start_fit(name, as_of=day(15))
    wait_until(lambda: api.job(endless).status.simulations)
    assert api.price(name).basis.fit == good.name
    with refused("FAILED_PRECONDITION", "JOB_NOT_FINISHED"):
        api.fits.DeleteFitJob(pb.DeleteFitJobRequest(name=endless))
    assert api.cancel(queued).status.attempts == 0
    assert api.cancel(endless).status.state == job_pb2.JOB_STATE_CANCELLED
    assert api.ended(wanted).status.state == job_pb2.JOB_STATE_SUCCEEDED
    assert api.cancel(good.name) == good
    assert api.market(name).serving_fit == good.name
    with refused("FAILED_PRECONDITION", "JOB_NOT_SUCCEEDED", "cancelled"):
        api.price(name, fit=endless)

    def listed(**filters):
        request = pb.ListFitJobsRequest(page_size=3, **filters)
        return [job.name for job in all_pages(api.fits.ListFitJobs, request, "fit_jobs")]

    assert listed(market=name) == [wanted, queued, endless, good.name]
    assert listed(market="markets/-", state="JOB_STATE_CANCELLED")[:2] == [queued, endless]


def test_a_fit_that_fails_says_why_and_displaces_nothing(api):
    name = api.new_market(made_up(20))
    good = api.fit(name)
    endless, doomed = api.start_fit(name, ENDLESS), api.start_fit(name, as_of=day(12))
    erase = market_pb2.DeleteCurvesRequest(market=name, first_date=day(0), last_date=day(5))
    api.markets.DeleteCurves(erase)
    api.cancel(endless)
    status = api.ended(doomed).status
    assert (status.state, "7 days" in status.error) == (job_pb2.JOB_STATE_FAILED, True)
    assert api.price(name).basis.fit == good.name


def test_a_fit_ends_when_its_time_is_spent(api):
    status = api.ended(
        api.start_fit(api.new_market(made_up(20)), {**ENDLESS, "max_seconds": 0.2})
    ).status
    assert "time" in status.error + " ".join(status.warnings)


def test_deleting_a_market_ends_its_running_fit(api):
    name = api.new_market(made_up(20))
    endless = api.start_fit(name, ENDLESS)
    wait_until(lambda: api.job(endless).status.attempts)
    api.markets.DeleteMarket(market_pb2.DeleteMarketRequest(name=name))
    with refused("NOT_FOUND", "JOB_NOT_FOUND"):
        api.job(endless)
    assert api.fit(api.new_market(made_up(12))).posteriors


def test_any_fit_but_the_serving_one_can_be_deleted(api):
    name = api.new_market(made_up(12))
    old, new = api.fit(name).name, api.fit(name).name
    assert api.price(name, fit=old).basis.fit == old
    with refused("FAILED_PRECONDITION", "FIT_IS_SERVING"):
        api.fits.DeleteFitJob(pb.DeleteFitJobRequest(name=new))
    api.fits.DeleteFitJob(pb.DeleteFitJobRequest(name=old))
    with refused("NOT_FOUND", "JOB_NOT_FOUND"):
        api.price(name, fit=old)
