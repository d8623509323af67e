"""A backtest's reports as JSON, and its price forecasts as rows."""

from sqlalchemy import Connection, insert, select

from moran_engine.evaluation import Backtest, BacktestForecast
from moran_service.store import queue
from moran_service.store.codec import encode
from moran_service.store.floats import pack, unpack
from moran_service.store.jobs import Job, State
from moran_service.store.schema import backtest_forecasts as table


def save(connection: Connection, job: Job, backtest: Backtest) -> bool:
    """End the job with this result. False, and nothing stored, if the attempt is over.

    Reports are only ever passed on: their fields have the names of the API's messages.
    """
    reports = [encode(report) for report in backtest.reports]
    result = {"reports": reports, "warnings": list(backtest.warnings)}
    if not queue.end(connection, job, State.SUCCEEDED, progress=1, result=result):
        return False
    rows = [
        vars(forecast) | {"job_id": job.name.id, "percentiles": pack(forecast.percentiles)}
        for forecast in backtest.forecasts
    ]
    if rows:
        connection.execute(insert(table), rows)
    return True


def forecasts(connection: Connection, job_id: int, skip: int, most: int) -> list[BacktestForecast]:
    query = select(table).where(table.c.job_id == job_id).order_by(table.c.target, table.c.horizon)
    return [
        BacktestForecast(
            origin=row.origin,
            target=row.target,
            horizon=row.horizon,
            percentiles=tuple(unpack(row.percentiles).tolist()),
            no_trade_probability=row.no_trade_probability,
            realised_price=row.realised_price,
        )
        for row in connection.execute(query.offset(skip).limit(most))
    ]
