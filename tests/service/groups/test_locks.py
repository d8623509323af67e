"""On PostgreSQL, every writer locks a group before its members, so none can deadlock."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from moran_service.store import groups, markets
from support.rpc import made_up, made_up_periods, member
from support.servers import wait_until


@pytest.fixture
def idle(idle_servers):
    return idle_servers("postgresql")


def is_free(database, name):
    with database.write() as connection:
        query = "SELECT 1 FROM markets WHERE name = %s FOR NO KEY UPDATE SKIP LOCKED"
        return bool(connection.exec_driver_sql(query, (name.removeprefix("markets/"),)).all())


@pytest.mark.parametrize(
    "write",
    [
        lambda api, market: api.upload(market, made_up([1])),
        lambda api, market: api.update(market, price_cap=100),
        lambda api, market: api.delete(market),
    ],
    ids=["upload", "update", "delete"],
)
def test_a_writer_waits_for_the_group_without_holding_the_member(cluster, idle, write):
    api, database = idle.api, idle.database
    name = api.new_group(made_up_periods(1, 1))
    with ThreadPoolExecutor() as pool:
        with database.write() as connection:
            markets.get(connection, name, lock=True)
            writing = pool.submit(write, api, member(name, 1))
            wait_until(lambda: cluster.waiting_for_locks(idle.location))
            assert is_free(database, member(name, 1))
        writing.result()


def test_so_does_one_whose_market_is_adopted_while_it_waits(cluster, idle):
    api, database = idle.api, idle.database
    name, market = api.new_group(), api.new_market()
    with ThreadPoolExecutor() as pool:
        with database.write() as next_writer:
            group = markets.get(next_writer, name, lock=True)
            with database.write() as adopting:
                adopted = markets.get(adopting, market.removeprefix("markets/"), lock=True)
                groups.add_member(adopting, group, adopted, "1", None)
                uploading = pool.submit(api.upload, market, made_up(1))
                wait_until(lambda: cluster.waiting_for_locks(idle.location))
            blocked = "SELECT pid FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
            wait_until(lambda: next_writer.exec_driver_sql(blocked).all())
            assert is_free(database, market)
        assert uploading.result().market.group == name


def test_uploads_to_a_group_and_to_its_members_all_count(idle):
    api = idle.api
    name = api.new_group(made_up_periods(3, 1))

    def push(index):
        if index % 2:
            return api.upload_group(name, made_up_periods(3, [index]))
        return [api.upload(member(name, label), made_up([index])) for label in (3, 2, 1)]

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(push, range(1, 13)))
    assert [period.supply.day_count for period in api.group(name).periods] == [13] * 3
