"""Running one claimed job to its end."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection

from moran_engine.arrays import Ints
from moran_engine.auction import GroupHistory
from moran_engine.errors import EngineError
from moran_engine.evaluation import BacktestSettings, backtest_days
from moran_engine.forecast import FitSettings, fit_group
from moran_engine.forecast.fitting import days_read
from moran_service import logs
from moran_service.errors import AbandonedError, NotFoundError
from moran_service.jobs import cluster
from moran_service.jobs.attempt import Attempt
from moran_service.settings import WorkerSettings
from moran_service.store import (
    backtests,
    fits,
    fitted_curves,
    histories,
    jobs,
    markets,
    own_bids,
    queue,
    serving,
)
from moran_service.store.codec import decode
from moran_service.store.jobs import Job, Kind, State
from moran_service.store.markets import Market

# Writes a job's end into a transaction.
Ending = Callable[[Connection], object]
Read = TypeVar("Read")


def run(attempt: Attempt, settings: WorkerSettings) -> State:
    """Do the job and store how it ended. Raises `AbandonedError` if it is no longer ours."""
    job = attempt.job
    try:
        with cluster.simulators(settings) as workers:
            ending = (_fit if job.name.kind == Kind.FIT else _backtest)(attempt, workers)
        attempt.write(partial(_conclude, attempt, ending, settings.keep_jobs))
    except AbandonedError:
        raise
    except Exception as error:
        ending = partial(queue.end, job=job, state=State.FAILED, error=_explained(error, job))
        attempt.write(partial(_conclude, attempt, ending, settings.keep_jobs))
        return State.FAILED
    return State.SUCCEEDED


def _fit(attempt: Attempt, workers: int) -> Ending:
    request = attempt.job.request
    history, keys = _read(attempt, partial(_to_fit, as_of=request.as_of or date.max))
    fit = fit_group(
        history,
        decode(request.settings, FitSettings),
        workers=workers,
        monitor=lambda progress: attempt.advance(progress.fraction, progress.simulations),
    )

    def save(connection: Connection) -> None:
        if fits.save(connection, attempt.job, fit):
            fitted_curves.save(connection, attempt.job, keys)

    return save


def _to_fit(connection: Connection, market: Market, as_of: date) -> tuple[GroupHistory, Ints]:
    """The history, and the keys of those of its curves that a fit reads."""
    history = histories.to_fit(connection, market, as_of)
    whole = (one.complete(history.sides) for one in history.histories.values())
    dates = sorted({day.date for one in whole for day in one.days})
    dates = dates[-days_read(len(history.histories) or 1) :]
    first, last = min(dates, default=as_of), max(dates, default=as_of)
    return history, fitted_curves.keys(connection, market, first, last)


def _backtest(attempt: Attempt, workers: int) -> Ending:
    settings = decode(attempt.job.request.settings, BacktestSettings)

    def to_replay(connection: Connection, market: Market) -> GroupHistory:
        own = own_bids.load(connection, attempt.job.name.id)
        return own_bids.with_own_bids(histories.to_replay(connection, market, settings), own)

    history = _read(attempt, to_replay)
    result = backtest_days(
        history,
        settings,
        workers=workers,
        monitor=lambda now: attempt.advance(now.fraction, now.simulations, now.refit),
    )
    return partial(backtests.save, job=attempt.job, backtest=result)


def _read(attempt: Attempt, load: Callable[[Connection, Market], Read]) -> Read:
    def read(connection: Connection) -> Read:
        try:
            market = markets.get(connection, attempt.job.name.market)
        except NotFoundError:
            raise AbandonedError from None  # the job went with its market
        attempt.has_read(market.data_version)
        return load(connection, market)

    return attempt.read(read)


def _conclude(attempt: Attempt, ending: Ending, keep: int, connection: Connection) -> None:
    name, market_id = attempt.job.name, attempt.job.market_id
    markets.keep_from_deletion(connection, market_id)
    if not attempt.renew(connection):
        raise AbandonedError
    ending(connection)
    start = serving.start(connection, markets.get(connection, name.market))
    jobs.prune(connection, market_id, name.kind, keep, start.fit_id if start else None)
    if name.kind == Kind.FIT:
        markets.commit_changed_fits(connection, market_id)


def _explained(error: Exception, job: Job) -> str:
    if isinstance(error, EngineError | cluster.ClusterError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the worker ran out of memory; ask for fewer samples, particles or draws"
    return logs.internal_error(error, job=str(job.name))
