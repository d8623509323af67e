"""Queueing, following and ending fits and backtests."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from moran_engine.arrays import Floats
from moran_engine.auction import GroupHistory, Side
from moran_engine.evaluation import (
    BacktestForecast,
    BacktestPlan,
    BacktestScenarios,
    BacktestSettings,
    check_backtest,
)
from moran_engine.evaluation.backtesting import check_plan
from moran_engine.forecast import Fit, FitSettings, check_fit
from moran_engine.forecast.prediction import LATEST_DAYS
from moran_engine.models.table import load
from moran_service.errors import (
    NotFoundError,
    PreconditionError,
    invalid,
    reused_request_id,
)
from moran_service.limits import Limits
from moran_service.store import backtests, fits, histories, jobs, markets, own_bids, serving
from moran_service.store.codec import Json, decode, encode
from moran_service.store.database import Database
from moran_service.store.jobs import Job, JobName, JobRequest, Kind, Scope, State
from moran_service.store.markets import Description
from moran_service.usecases import Checkpoint
from moran_service.usecases.answers.bids import PastBids
from moran_service.usecases.data.markets import check_as_of, check_bids
from moran_service.usecases.refusals import blamed_on

_MOST_PERIOD_REPORTS = 2_500  # of about 1.2 kB each, in one message
_WATCH_SECONDS = 0.2
_QUEUED_WATCH_SECONDS = 1.0
_USUAL_TOLERANCE = 1e-3  # the paper model's default; the anchored model has fewer particles


@dataclass(frozen=True)
class Submission:
    """What every request for a job says, whatever its kind."""

    market: str
    request_id: str
    max_seconds: float | None


@dataclass(frozen=True)
class Jobs:
    database: Database
    limits: Limits
    fit_seconds: float  # the budget of a fit that names none

    def create_fit(self, submission: Submission, settings: FitSettings, as_of: date | None) -> Job:
        self._check_size(settings, "settings")
        request = JobRequest(encode(settings), self._seconds(submission), as_of)
        with self.database.read() as connection:
            market = markets.get(connection, submission.market)
            if not jobs.requested(connection, market.id, Kind.FIT, submission.request_id):
                check_as_of(connection, market, as_of or date.max)
                history = histories.to_fit(connection, market, as_of or date.max, LATEST_DAYS)
                check_fit(history, settings)
        return self._enqueue(Kind.FIT, submission, request, settings, {})

    def create_backtest(
        self, submission: Submission, settings: BacktestSettings, own: PastBids | None = None
    ) -> Job:
        self._check_size(settings.fit, "settings.fit")
        self._check_backtest_size(settings)
        seconds = self._seconds(submission)
        bids: own_bids.ByPeriod = {}
        with self.database.read() as connection:
            market = markets.get(connection, submission.market)
            first = jobs.requested(connection, market.id, Kind.BACKTEST, submission.request_id)
            if settings.plan:
                # A repeat takes the first's units, as the market's may have changed since.
                earlier = decode(first.request.settings, BacktestSettings) if first else None
                settings = _with_units(settings, earlier or market.description)
            if not first:
                history = histories.to_replay(connection, market, settings)
                bids = own.by_period(connection, market, history) if own else {}
                history = own_bids.with_own_bids(history, bids)
                asset = "storage" if settings.plan and settings.plan.storage else "volume"
                with blamed_on(f"settings.plan.{asset}"):
                    check_plan(history, settings)
                check_bids(market.description, settings.bids, "settings.bids")
                self._check_replay_size(history.dates, len(history.histories), settings)
                check_backtest(history, settings)
                if market.is_group:
                    self._check_day_size(history, settings)
        stored = encode(settings) | ({own_bids.DIGEST: own.digest} if own else {})
        return self._enqueue(Kind.BACKTEST, submission, JobRequest(stored, seconds), settings, bids)

    def get(self, name: JobName) -> Job:
        with self.database.connect() as connection:
            return jobs.get(connection, name)

    def page(
        self, kind: Kind, scope: Scope, state: State | None, before: int | None, size: int
    ) -> list[Job]:
        with self.database.read() as connection:
            if scope.market:
                markets.get(connection, scope.market)  # so that a wrong name is no empty list
            return jobs.page(connection, kind, scope, state, before, size)

    def watch(self, name: JobName, checkpoint: Checkpoint) -> Iterator[Job]:
        """The job now and after each change, up to its final state."""
        job, began = self.get(name), time.monotonic()
        yield job
        while not job.finished:
            # A desk that watches a whole queue must not keep the database busy.
            far_back = job.state == State.QUEUED and time.monotonic() - began > 3
            time.sleep(_QUEUED_WATCH_SECONDS if far_back else _WATCH_SECONDS)
            checkpoint()
            before, job = job, self.get(name)
            if job != before:
                yield job

    def cancel(self, name: JobName) -> Job:
        with self.database.write() as connection:
            jobs.cancel(connection, _own(jobs.get(connection, name)).name.id)
            return jobs.get(connection, name)

    def delete(self, name: JobName) -> None:
        with self.database.write() as connection:
            market = markets.get(connection, name.market)
            markets.keep_from_deletion(connection, market.id)
            if not _own(jobs.get(connection, name)).finished:
                message = f"{name} has not ended; cancel it, or wait, and then delete it"
                raise PreconditionError("JOB_NOT_FINISHED", message, job=name)
            start = serving.start(connection, market)
            if start and start.fit_id == name.id:
                message = f"{name} answers the market's forecasts; fit again, and then delete it"
                raise PreconditionError("FIT_IS_SERVING", message, job=name)
            jobs.remove(connection, name.id)
            if name.kind == Kind.FIT:
                markets.commit_changed_fits(connection, market.id)

    def samples(self, name: JobName, side: Side) -> dict[str, Floats]:
        """One side's posterior samples, by parameter."""
        fit = self._fit(name)
        if side not in fit.posteriors:
            message = f"{name} has no {side} posterior, as the market had no such curves"
            raise NotFoundError("SIDE_NOT_FITTED", message, field="side")
        return fit.posteriors[side].samples

    def hyperparameter_samples(self, name: JobName) -> dict[str, Floats]:
        if samples := self._fit(name).hyperparameters:
            return dict(samples)
        message = f"{name} learnt no hyperparameters; a new fit of the anchored model does"
        raise NotFoundError("NO_HYPERPARAMETERS", message, job=name)

    def _fit(self, name: JobName) -> Fit:
        with self.database.read() as connection:
            result_of(jobs.get(connection, name))
            return fits.load(connection, name.id)

    def backtest_forecasts(self, name: JobName, skip: int, size: int) -> list[BacktestForecast]:
        with self.database.read() as connection:
            result_of(jobs.get(connection, name))
            return backtests.forecasts(connection, name.id, skip, size)

    def backtest_scenarios(
        self, name: JobName, skip: int, size: int
    ) -> tuple[list[tuple[int, BacktestScenarios]], bool]:
        with self.database.read() as connection:
            job = jobs.get(connection, name)
            result_of(job)
            if not decode(job.request.settings, BacktestSettings).keep_scenarios:
                message = f"{name} kept no scenarios; backtest a group again, and ask for them"
                raise PreconditionError("SCENARIOS_NOT_KEPT", message, job=name)
            return backtests.scenarios(connection, name.id, skip, size)

    def backtest_plans(self, name: JobName, skip: int, size: int) -> list[BacktestPlan]:
        with self.database.read() as connection:
            job = jobs.get(connection, name)
            result_of(job)
            if not decode(job.request.settings, BacktestSettings).plan:
                message = f"{name} made no plans; backtest again, with a store or a flexible volume"
                raise PreconditionError("NO_PLAN", message, job=name)
            return backtests.plans(connection, name.id, skip, size)

    def _enqueue(
        self,
        kind: Kind,
        submission: Submission,
        request: JobRequest,
        settings: object,
        bids: own_bids.ByPeriod,
    ) -> Job:
        with self.database.write() as connection:
            market = markets.get(connection, submission.market, lock=True)
            if first := jobs.requested(connection, market.id, kind, submission.request_id):
                # Compared as values, since an older release stored fewer keys.
                earlier = decode(first.request.settings, type(settings))
                digests = {one.settings.get(own_bids.DIGEST) for one in (first.request, request)}
                if (earlier, first.request.as_of) != (settings, request.as_of) or len(digests) > 1:
                    raise reused_request_id()
                return first
            queued = jobs.count(connection, kind, State.QUEUED) + 1
            self.limits.require_room("max_queued_jobs", queued, "wait, or cancel some")
            job = jobs.add(connection, market.id, kind, request, submission.request_id)
            own_bids.save(connection, job.name.id, bids)
            return job

    def _seconds(self, submission: Submission) -> float:
        self.limits.require("max_fit_seconds", submission.max_seconds or 0, "max_seconds")
        return submission.max_seconds or self.fit_seconds

    def _check_size(self, settings: FitSettings, field: str) -> None:
        require, abc = self.limits.require, settings.abc
        require("max_samples", abc.samples or 0, f"{field}.samples")
        require("max_chains", abc.chains, f"{field}.chains")
        require("max_simulations", abc.max_simulations or 0, f"{field}.max_simulations")
        require("max_covariates", len(settings.covariates or ()), f"{field}.covariates")
        require("max_particles", settings.particles or 0, f"{field}.particles")
        if settings.jump_tolerance:
            require("max_particles", 1 / settings.jump_tolerance, f"1 / {field}.jump_tolerance")

    def _check_backtest_size(self, settings: BacktestSettings) -> None:
        require, horizon = self.limits.require, max(settings.horizons)
        require("max_horizon", horizon, "settings.horizons")
        require("max_draws", settings.draws, "settings.draws")
        # Unless the caller sets it, the number of particles is not known before each refit.
        particles = settings.fit.particles or 1 / (settings.fit.jump_tolerance or _USUAL_TOLERANCE)
        self.limits.require_forecast(particles, settings.draws, horizon, "settings")

    def _check_day_size(self, group: GroupHistory, settings: BacktestSettings) -> None:
        """Each of a backtest's days is held to the limits of a live forecast."""
        longest = max(group.histories.values(), key=lambda history: len(history.days))
        each = load(settings.fit.model).particles(longest, tuple(Side), settings.fit)
        particles = each * len(group.histories)
        self.limits.require_forecast(particles, settings.draws, max(settings.horizons), "settings")

    def _check_replay_size(
        self, days: Sequence[date], periods: int, settings: BacktestSettings
    ) -> None:
        forecasts = sum(day >= settings.first_target for day in days) * len(settings.horizons)
        self.limits.require("max_backtest_forecasts", forecasts, "settings")
        if settings.keep_scenarios:
            self.limits.require(
                "max_backtest_prices", forecasts * settings.draws * periods, "settings"
            )
        if periods * len(settings.horizons) > _MOST_PERIOD_REPORTS:
            most = _MOST_PERIOD_REPORTS // periods
            raise invalid(
                "settings.horizons", f"may be at most {most} for {periods} periods; ask for fewer"
            )


def _with_units(
    settings: BacktestSettings, source: Description | BacktestSettings
) -> BacktestSettings:
    return replace(
        settings,
        price_unit=source.price_unit,
        quantity_unit=source.quantity_unit,
        period_minutes=source.period_minutes,
    )


def _own(job: Job) -> Job:
    """Refuse to change a group's fit by way of one member, whose token need not cover the rest."""
    if job.owner != job.name.market:
        whole = replace(job.name, market=job.owner)
        message = f"{job.name} is the fit of a whole group; name it as {whole}"
        raise PreconditionError("FIT_OF_GROUP", message, job=whole)
    return job


def result_of(job: Job) -> Json:
    if job.result is None:
        message = f"{job.name} is {job.state} and has no result; name a job that has succeeded"
        raise PreconditionError("JOB_NOT_SUCCEEDED", message, job=job.name)
    return job.result
