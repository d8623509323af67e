"""The age of the queue, which operators alert on."""

from sqlalchemy import update

from moran_service.store import jobs, markets, queue, schema
from moran_service.store.jobs import JobRequest, Kind
from moran_service.store.markets import Description

HOUR = 3600


def test_the_longest_wait_is_that_of_the_oldest_job_still_queued(database):
    with database.connect() as connection:
        markets.add(connection, "a", Description())
        market = markets.get(connection, "a")
        for hours in (3, 2, 1):
            job = jobs.add(connection, market.id, Kind.FIT, JobRequest({}, 1), "")
            backdate = update(schema.jobs).values(created_at=job.created_at - hours * HOUR)
            connection.execute(backdate.where(schema.jobs.c.id == job.name.id))
        assert jobs.longest_wait(connection, Kind.BACKTEST) == 0
        for hours in (3, 2, 1, 0):
            assert round(jobs.longest_wait(connection, Kind.FIT) / HOUR) == hours
            queue.claim(connection, Kind.FIT, "w", HOUR)
