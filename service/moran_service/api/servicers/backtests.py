"""BacktestService."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from google.protobuf.empty_pb2 import Empty

from moran.v1 import backtest_pb2 as pb
from moran_engine.evaluation import BacktestScenarios, BacktestSettings
from moran_service.api.messages import bid_columns, fields
from moran_service.api.messages.jobs import status_message
from moran_service.api.messages.paging import Page, position
from moran_service.api.messages.plans import plan_message, plan_settings
from moran_service.api.messages.settings import fit_settings, given, max_seconds, settings_message
from moran_service.api.servicers.job_lists import listed
from moran_service.api.transport.call import Call
from moran_service.limits import Limits
from moran_service.store import own_bids
from moran_service.store.codec import decode, encode
from moran_service.store.jobs import Job, Kind
from moran_service.usecases.jobs import Jobs, Submission
from moran_service.usecases.refusals import blamed_on

_FROM_THE_MARKET = ("price_unit", "quantity_unit", "period_minutes")


@dataclass(frozen=True)
class BacktestService:
    jobs: Jobs

    def CreateBacktestJob(self, request: pb.CreateBacktestJobRequest, call: Call) -> pb.BacktestJob:
        submission = Submission(
            call.market_or_group(request.market),
            fields.request_id(request.request_id),
            max_seconds(request.settings.fit, "settings.fit"),
        )
        settings = _settings(request.settings, self.jobs.limits)
        own = bid_columns.past_bids(request.own_bids, "own_bids")
        return _job_message(self.jobs.create_backtest(submission, settings, own))

    def GetBacktestJob(self, request: pb.GetBacktestJobRequest, call: Call) -> pb.BacktestJob:
        return _job_message(self.jobs.get(call.job(request.name, Kind.BACKTEST)))

    def ListBacktestJobs(
        self, request: pb.ListBacktestJobsRequest, call: Call
    ) -> pb.ListBacktestJobsResponse:
        found, token = listed(self.jobs, Kind.BACKTEST, request, call, _job_message)
        return pb.ListBacktestJobsResponse(backtest_jobs=found, next_page_token=token)

    def WatchBacktestJob(
        self, request: pb.WatchBacktestJobRequest, call: Call
    ) -> Iterator[pb.BacktestJob]:
        name = call.job(request.name, Kind.BACKTEST)
        return map(_job_message, self.jobs.watch(name, call.stream_checkpoint))

    def CancelBacktestJob(self, request: pb.CancelBacktestJobRequest, call: Call) -> pb.BacktestJob:
        return _job_message(self.jobs.cancel(call.job(request.name, Kind.BACKTEST)))

    def DeleteBacktestJob(self, request: pb.DeleteBacktestJobRequest, call: Call) -> Empty:
        self.jobs.delete(call.job(request.name, Kind.BACKTEST))
        return Empty()

    def ListBacktestForecasts(
        self, request: pb.ListBacktestForecastsRequest, call: Call
    ) -> pb.ListBacktestForecastsResponse:
        name = call.job(request.backtest, Kind.BACKTEST, "backtest")
        page = Page(request, str(name), 2000)
        first = page.cursor(position) or 0
        found = self.jobs.backtest_forecasts(name, first, page.size + 1)
        items, token = page.split(found, lambda _: first + page.size)
        forecasts = map(encode, items)
        return pb.ListBacktestForecastsResponse(forecasts=forecasts, next_page_token=token)

    def ListBacktestScenarios(
        self, request: pb.ListBacktestScenariosRequest, call: Call
    ) -> pb.ListBacktestScenariosResponse:
        name = call.job(request.backtest, Kind.BACKTEST, "backtest")
        page = Page(request, f"scenarios of {name}", 200)
        first = page.cursor(position) or 0
        found, more = self.jobs.backtest_scenarios(name, first, page.size)
        return pb.ListBacktestScenariosResponse(
            scenarios=[_scenarios_message(*run) for run in found],
            next_page_token=page.token(str(first + len(found))) if more else "",
        )

    def ListBacktestPlans(
        self, request: pb.ListBacktestPlansRequest, call: Call
    ) -> pb.ListBacktestPlansResponse:
        name = call.job(request.backtest, Kind.BACKTEST, "backtest")
        page = Page(request, f"plans of {name}", 125)
        first = page.cursor(position) or 0
        found = self.jobs.backtest_plans(name, first, page.size + 1)
        items, token = page.split(found, lambda _: first + page.size)
        return pb.ListBacktestPlansResponse(plans=map(encode, items), next_page_token=token)


def _scenarios_message(first_draw: int, day: BacktestScenarios) -> pb.BacktestScenarios:
    return pb.BacktestScenarios(
        origin=day.origin.isoformat(),
        target=day.target.isoformat(),
        horizon=day.horizon,
        periods=day.periods,
        first_draw=first_draw,
        prices=day.prices.ravel().tolist(),
    )


def _settings(message: pb.BacktestSettings, limits: Limits) -> BacktestSettings:
    with blamed_on("settings"):
        converted: dict[str, Any] = {
            "first_target": fields.day(message.first_target, "settings.first_target"),
            "last_target": fields.day(message.last_target, "settings.last_target"),
            "fit": fit_settings(message.fit, "settings.fit"),
            "bids": tuple(fields.bids(message.bids, "settings.bids", limits)),
        }
        if message.HasField("plan"):
            converted["plan"] = plan_settings(message.plan, "settings.plan", limits)
            converted["horizons"] = tuple(message.horizons) or (1,)
        return BacktestSettings(**given(message) | converted)


def _job_message(job: Job) -> pb.BacktestJob:
    settings = decode(job.request.settings, BacktestSettings)
    converted = {
        "fit": settings_message(settings.fit, job.request.max_seconds),
        "bids": [vars(bid) | {"side": fields.SIDE_NUMBERS[bid.side]} for bid in settings.bids],
        "plan": settings.plan and plan_message(settings.plan),
    }
    asked = {key: value for key, value in encode(settings).items() if key not in _FROM_THE_MARKET}
    return pb.BacktestJob(
        name=str(job.name),
        status=status_message(job),
        settings=asked | converted,
        reports=job.result["reports"] if job.result else (),
        plan_reports=job.result.get("plan_reports") if job.result else (),
        settled_on=job.result.get("settled_on") if job.result else None,
        without_own_bids=own_bids.DIGEST in job.request.settings,
    )
