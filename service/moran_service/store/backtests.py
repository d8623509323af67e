"""A backtest's reports as JSON, and its price forecasts, scenarios and plans as rows."""

from itertools import accumulate

from sqlalchemy import Connection, Text, cast, func, insert, select

from moran_engine.evaluation import Backtest, BacktestForecast, BacktestPlan, BacktestScenarios
from moran_service.limits import MIB
from moran_service.store import queue
from moran_service.store.codec import encode, encode_notices
from moran_service.store.floats import pack, unpack
from moran_service.store.jobs import Job, State
from moran_service.store.schema import backtest_forecasts as table
from moran_service.store.schema import backtest_plans, backtest_scenarios

_PAGE_BYTES = 3 * MIB  # of prices and labels; it leaves a quarter of gRPC's 4 MiB for the rest


def save(connection: Connection, job: Job, backtest: Backtest) -> bool:
    """End the job with this result. False, and nothing stored, if the attempt is over.

    Reports are only ever passed on: their fields have the names of the API's messages.
    """
    result = {
        "reports": [encode(report) for report in backtest.reports],
        "plan_reports": [encode(report) for report in backtest.plan_reports],
        "settled_on": backtest.settled_on and encode(backtest.settled_on),
        **encode_notices(backtest.notices),
    }
    if not queue.end(connection, job, State.SUCCEEDED, progress=1, result=result):
        return False
    rows = [
        vars(forecast) | {"job_id": job.name.id, "percentiles": pack(forecast.percentiles)}
        for forecast in backtest.forecasts
    ]
    if rows:
        connection.execute(insert(table), rows)
    for day in backtest.scenarios:
        draws_a_row = max(_PAGE_BYTES // day.prices[0].nbytes, 1)
        for first in range(0, len(day.prices), draws_a_row):
            part = {"first_draw": first, "prices": pack(day.prices[first : first + draws_a_row])}
            connection.execute(
                insert(backtest_scenarios), vars(day) | part | {"job_id": job.name.id}
            )
    rows = [
        vars(plan)
        | {"job_id": job.name.id, "quantities": pack(plan.quantities), "prices": pack(plan.prices)}
        for plan in backtest.plans
    ]
    if rows:
        connection.execute(insert(backtest_plans), rows)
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


def plans(connection: Connection, job_id: int, skip: int, most: int) -> list[BacktestPlan]:
    stored = backtest_plans
    query = select(stored).where(stored.c.job_id == job_id).order_by(*stored.primary_key)
    return [
        BacktestPlan(
            origin=row.origin,
            target=row.target,
            horizon=row.horizon,
            periods=tuple(row.periods),
            quantities=tuple(unpack(row.quantities).tolist()),
            prices=tuple(unpack(row.prices).tolist()),
            expected_profit=row.expected_profit,
            lower_profit=row.lower_profit,
            upper_profit=row.upper_profit,
            profits=row.profits,
        )
        for row in connection.execute(query.offset(skip).limit(most))
    ]


def scenarios(
    connection: Connection, job_id: int, skip: int, most: int
) -> tuple[list[tuple[int, BacktestScenarios]], bool]:
    """One page of runs of scenarios, each with its first draw's number; and whether more follow."""
    stored = backtest_scenarios
    query = (
        select(stored).where(stored.c.job_id == job_id).order_by(*stored.primary_key).offset(skip)
    )
    size = func.length(stored.c.prices) + func.length(cast(stored.c.periods, Text))
    sizes = connection.scalars(query.with_only_columns(size).limit(most + 1)).all()
    count = max(sum(total <= _PAGE_BYTES for total in accumulate(sizes[:most])), 1)
    page = [
        (
            row.first_draw,
            BacktestScenarios(
                origin=row.origin,
                target=row.target,
                horizon=row.horizon,
                periods=tuple(row.periods),
                prices=unpack(row.prices).reshape(-1, len(row.periods)),
            ),
        )
        for row in connection.execute(query.limit(count))
    ]
    return page, len(page) < len(sizes)
