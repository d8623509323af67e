"""Listing fits or backtests, a page at a time."""

from collections.abc import Callable
from itertools import accumulate
from typing import TypeVar

from moran.v1 import backtest_pb2, fit_pb2
from moran.v1 import job_pb2 as pb
from moran_service.api.messages import enums, names
from moran_service.api.messages.paging import Page, position
from moran_service.api.transport.call import Call
from moran_service.store.jobs import Job, Kind, Scope, State
from moran_service.usecases.jobs import Jobs

JobMessage = TypeVar("JobMessage", fit_pb2.FitJob, backtest_pb2.BacktestJob)

# A backtest with a report for each of 366 horizons takes about 400 kB.
_PAGE_BYTES = 3_000_000


def listed(
    jobs: Jobs,
    kind: Kind,
    request: fit_pb2.ListFitJobsRequest | backtest_pb2.ListBacktestJobsRequest,
    call: Call,
    convert: Callable[[Job], JobMessage],
) -> tuple[list[JobMessage], str]:
    """One page of jobs, and the next one's token."""
    if request.market in (names.ALL_MARKETS, names.ALL_GROUPS):
        scope = Scope(groups=request.market == names.ALL_GROUPS, among=call.visible)
    else:
        scope = Scope(call.market_or_group(request.market))
    state = enums.member(State, pb.JobState, request.state, "state") if request.state else None
    page = Page(request, f"{kind} {request.market} {request.state}", 100)
    before = page.cursor(position)
    found = jobs.page(kind, scope, state, before, page.size + 1)
    messages = [convert(job) for job in found[: page.size]]
    totals = accumulate(message.ByteSize() for message in messages)
    count = max(sum(total <= _PAGE_BYTES for total in totals), 1)
    token = page.token(str(found[count - 1].name.id)) if count < len(found) else ""
    return messages[:count], token
