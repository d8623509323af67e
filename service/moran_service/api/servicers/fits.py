"""FitService."""

from collections.abc import Iterator
from dataclasses import dataclass

from google.protobuf.empty_pb2 import Empty

from moran.v1 import fit_pb2 as pb
from moran.v1 import settings_pb2
from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.forecast import FitSettings
from moran_service.api.messages import fields
from moran_service.api.messages.jobs import status_message
from moran_service.api.messages.paging import Page, position
from moran_service.api.messages.settings import (
    fit_settings,
    max_seconds,
    prior_message,
    settings_message,
)
from moran_service.api.servicers.job_lists import listed
from moran_service.api.transport.call import Call
from moran_service.store import fits
from moran_service.store.codec import decode
from moran_service.store.fits import FitSummary
from moran_service.store.jobs import Job, Kind
from moran_service.usecases.jobs import Jobs, Submission

_SAMPLES_A_PAGE = 20_000


@dataclass(frozen=True)
class FitService:
    jobs: Jobs

    def CreateFitJob(self, request: pb.CreateFitJobRequest, call: Call) -> pb.FitJob:
        submission = Submission(
            call.market_or_group(request.market),
            fields.request_id(request.request_id),
            max_seconds(request.settings, "settings"),
        )
        settings = fit_settings(request.settings, "settings")
        as_of = fields.day(request.as_of, "as_of") if request.as_of else None
        return _job_message(self.jobs.create_fit(submission, settings, as_of))

    def GetFitJob(self, request: pb.GetFitJobRequest, call: Call) -> pb.FitJob:
        return _job_message(self.jobs.get(call.job(request.name, Kind.FIT)))

    def ListFitJobs(self, request: pb.ListFitJobsRequest, call: Call) -> pb.ListFitJobsResponse:
        found, token = listed(self.jobs, Kind.FIT, request, call, _job_message)
        return pb.ListFitJobsResponse(fit_jobs=found, next_page_token=token)

    def WatchFitJob(self, request: pb.WatchFitJobRequest, call: Call) -> Iterator[pb.FitJob]:
        name = call.job(request.name, Kind.FIT)
        return map(_job_message, self.jobs.watch(name, call.stream_checkpoint))

    def CancelFitJob(self, request: pb.CancelFitJobRequest, call: Call) -> pb.FitJob:
        return _job_message(self.jobs.cancel(call.job(request.name, Kind.FIT)))

    def DeleteFitJob(self, request: pb.DeleteFitJobRequest, call: Call) -> Empty:
        self.jobs.delete(call.job(request.name, Kind.FIT))
        return Empty()

    def ListPosteriorSamples(
        self, request: pb.ListPosteriorSamplesRequest, call: Call
    ) -> pb.ListPosteriorSamplesResponse:
        name, side = call.job(request.fit, Kind.FIT, "fit"), fields.side(request.side, "side")
        page = Page(request, f"{name} {side}", _SAMPLES_A_PAGE)
        first = page.cursor(position) or 0
        rows, token = _rows(self.jobs.samples(name, side), page, first)
        return pb.ListPosteriorSamplesResponse(samples=rows, next_page_token=token)

    def ListHyperparameterSamples(
        self, request: pb.ListHyperparameterSamplesRequest, call: Call
    ) -> pb.ListHyperparameterSamplesResponse:
        name = call.job(request.fit, Kind.FIT, "fit")
        page = Page(request, f"{name} hyperparameters", _SAMPLES_A_PAGE)
        first = page.cursor(position) or 0
        rows, token = _rows(self.jobs.hyperparameter_samples(name), page, first)
        return pb.ListHyperparameterSamplesResponse(samples=rows, next_page_token=token)


def _rows(samples: dict[str, Floats], page: Page, first: int) -> tuple[list[dict[str, float]], str]:
    """One page of samples, and the next one's token."""
    count = len(next(iter(samples.values())))
    rows, token = page.split(range(first, count), lambda row: row + 1)
    return [{name: values[row] for name, values in samples.items()} for row in rows], token


def _job_message(job: Job) -> pb.FitJob:
    fit = fits.summary(job.result) if job.result else None
    settings = fit.settings if fit else decode(job.request.settings, FitSettings)
    return pb.FitJob(
        name=str(job.name),
        status=status_message(job),
        settings=settings_message(settings, job.request.max_seconds),
        as_of=job.request.as_of.isoformat() if job.request.as_of else "",
        last_date=fit.last_date.isoformat() if fit else "",
        posteriors=[_posterior_message(fit, side) for side in fit.sides] if fit else (),
        hyperparameters=[
            pb.ParameterSummary(parameter=name, **vars(marginal))
            for name, marginal in (fit.hyperparameters if fit else {}).items()
        ],
    )


def _posterior_message(fit: FitSummary, side: Side) -> pb.Posterior:
    posterior = fit.sides[side]
    found = posterior.diagnostics
    return pb.Posterior(
        side=fields.SIDE_NUMBERS[side],
        parameters=[
            pb.ParameterSummary(
                parameter=name,
                **vars(marginal),
                effective_sample_size=found.effective_sample_size.get(name),
                r_hat=found.r_hat.get(name),
                prior=prior_message(getattr(posterior.settings.priors, name)),
            )
            for name, marginal in posterior.marginals.items()
        ],
        particles=fit.particles,
        sample_count=posterior.sample_count,
        simulations=found.simulations,
        acceptance=found.acceptance,
        thresholds=settings_pb2.Thresholds(**vars(found.thresholds)),
        thresholds_met=found.thresholds_met,
        unmatched_summaries=found.unmatched,
    )
