"""Answering a batch: each request alone, and as many as the deadline allows."""

import time
from collections.abc import Callable

from moran.v1 import forecast_pb2 as pb
from moran_service.api.transport.call import Call
from moran_service.api.transport.status import refusal
from moran_service.errors import AbandonedError, DeadlineError, ExhaustedError, UnavailableError

_SPARE_SHARE = 0.15  # of the time, for the answer to travel
_NOT_REACHED = DeadlineError(
    "NOT_REACHED", "the batch's deadline came before this request's turn; send it again"
)


def answer(
    batch: pb.BatchForecastIntersectionsRequest,
    single: Callable[[pb.ForecastIntersectionRequest, Call], pb.ForecastIntersectionResponse],
    call: Call,
) -> pb.BatchForecastIntersectionsResponse:
    requests, work = batch.requests, call.work
    results = [_refused(_NOT_REACHED)] * len(requests)
    spare, slowest = _SPARE_SHARE * work.remaining(), 0.0
    # A group's periods read one forecast for each day, which should be made only once.
    for done, row in enumerate(sorted(range(len(requests)), key=lambda at: _day(requests[at]))):
        work()
        if done and work.remaining() < spare + 2 * slowest:
            break
        began = time.monotonic()
        try:
            with work.part():
                results[row] = pb.BatchResult(intersection=single(requests[row], call))
        except (AbandonedError, UnavailableError, ExhaustedError):
            raise  # the fault of no one request, and the same for those that follow
        except Exception as error:
            if not (done and isinstance(error, DeadlineError)):  # a new batch has more time
                results[row] = _refused(error)
        slowest = max(slowest, time.monotonic() - began)
    return pb.BatchForecastIntersectionsResponse(results=results)


def _day(request: pb.ForecastIntersectionRequest) -> tuple[object, ...]:
    query = request.query
    return query.horizon, query.target_date, query.as_of, query.seed, query.draws


def _refused(error: Exception) -> pb.BatchResult:
    why = refusal(error, "BatchForecastIntersections")
    return pb.BatchResult(error={"code": why.number, "reason": why.reason, "message": why.message})
